* Does what the letters of its PARM say, one after another. A digit is
* the return code, and the other letters are in the table at the end.
DOES     CSECT
         LR    12,15
         USING DOES,12
         LA    13,SAVEAREA
         LR    11,14
         L     1,0(,1)
         LH    9,0(,1)             Letters left
         LA    10,1(,1)            The letter before the next
         SR    8,8                 The return code
NEXT     LR    15,8
         S     9,=F'1'
         BMR   11
         LA    10,1(,10)
         LA    2,ACTIONS-8
SEARCH   LA    2,8(,2)
         CLI   0(2),0
         BE    DIGIT
         CLC   0(1,2),0(10)
         BNE   SEARCH
         B     4(,2)
DIGIT    IC    8,0(,10)
         N     8,=F'15'
         B     NEXT
FAIL     ABEND 42
SPIN     B     SPIN
HANG     WAIT  ECB=NEVER
CHATTER  WTO   'THE SAME AGAIN AND AGAIN AND AGAIN AND AGAIN AND AGAIN'
         B     CHATTER
ASK      XC    ECB,ECB
         WTOR  'WHO IS THERE?',ANSWER,L'ANSWER,ECB
         WAIT  ECB=ECB
         MVC   HELLO+10(L'ANSWER),ANSWER
         WTO   MF=(E,HELLO)
         B     NEXT
PRINT    OPEN  (OUT,OUTPUT)
LINES    PUT   OUT,LINE
         B     LINES
GRAB     GETMAIN R,LV=1000000
         B     NEXT
INTRUDE  L     2,=A(X'FFF000')     Not its own storage
         ST    2,0(,2)
         B     NEXT
ADD      MFREAD COUNTS,AREA=RECORD,LENGTH=5,HOLD=YES
         L     2,TOTAL
         LA    2,1(,2)
         ST    2,TOTAL
         LTR   15,15
         BNZ   FIRST
         MFUPDATE COUNTS,AREA=RECORD,LENGTH=5
         B     NEXT
FIRST    MFADD COUNTS,AREA=RECORD,LENGTH=5
         B     NEXT
COMMIT   MFCOMMIT
         B     NEXT
ACTIONS  DC    0F'0',CL4'A'
         B     FAIL
         DC    CL4'S'
         B     SPIN
         DC    CL4'H'
         B     HANG
         DC    CL4'W'
         B     CHATTER
         DC    CL4'R'
         B     ASK
         DC    CL4'P'
         B     PRINT
         DC    CL4'G'
         B     GRAB
         DC    CL4'I'
         B     INTRUDE
         DC    CL4'M'
         B     ADD
         DC    CL4'C'
         B     COMMIT
         DC    F'0'
SAVEAREA DS    18F
ECB      DC    F'0'
NEVER    DC    F'0'
         DS    CL3
RECORD   DC    C'C'
TOTAL    DC    F'0'
ANSWER   DC    CL8' '
LINE     DC    CL80'A LINE WITHOUT END'
HELLO    WTO   'HELLO ........',MF=L
OUT      DCB   DDNAME=OUT,DSORG=PS,MACRF=PM,RECFM=F,LRECL=80
         END
