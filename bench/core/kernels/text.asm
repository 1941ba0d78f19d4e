* Text scanning.  Each pass folds a line to capitals, splits it into
* words, and looks each word up among some keywords.
* In: R1 passes.  Out: R0 the sum of the lengths of the words and of
* the numbers of the keywords.
TEXT     CSECT
         USING TEXT,12
         LR    12,15
         SR    0,0
         LR    9,1
PASS     MVC   LINE,SOURCE
         TR    LINE,CAPITALS
         LA    3,LINE
WORD     LA    4,LINE+L'LINE-1
         SR    4,3                 What is left, less one
         BM    DONE
         EX    4,FIND
         BZ    DONE
         LR    4,1
         SR    4,3                 The length of the word
         BZ    SKIP
         AR    0,4
         BCTR  4,0
         MVC   TOKEN,=CL12' '
         EX    4,TAKE
         LA    5,KEYWORDS
         LA    6,(ENDWORDS-KEYWORDS)/12
LOOK     CLC   TOKEN,0(5)
         BE    FOUND
         LA    5,12(,5)
         BCT   6,LOOK
FOUND    AR    0,6
SKIP     LA    3,1(,1)
         B     WORD
DONE     BCT   9,PASS
         BR    14
FIND     TRT   0(0,3),BREAKS
TAKE     MVC   TOKEN(0),0(3)
         LTORG
SOURCE   DC    CL40'Sell two seats from Boston to Chicago, '
         DC    CL40'then cancel the return on Friday.'
LINE     DS    CL80
TOKEN    DS    CL12
KEYWORDS DC    CL12'SELL',CL12'CANCEL',CL12'FROM',CL12'TO',CL12'ON'
ENDWORDS EQU   *
BREAKS   DC    256X'00'
         ORG   BREAKS+C' '
         DC    X'01'
         ORG   BREAKS+C'.'
         DC    X'01'
         ORG   BREAKS+C','
         DC    X'01'
         ORG
CAPITALS DC    256AL1(*-CAPITALS)
         ORG   CAPITALS+X'81'
         DC    C'ABCDEFGHI'
         ORG   CAPITALS+X'91'
         DC    C'JKLMNOPQR'
         ORG   CAPITALS+X'A2'
         DC    C'STUVWXYZ'
         ORG
         END
