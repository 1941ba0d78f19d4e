* Carries out the message as a script of 8-character steps: a letter, a
* key of 3 characters and a value of 4. Each master-file step replies
* with its return code and the record.
*
*   A add       U update     D delete     R read     H read with hold
*   B browse the keys that start like this one, from this one on
*   K back out  N serial     S set the work area     V view it
*   W wait for the value in milliseconds             T link to TALLY
*   X abend 42  Z data exception   P store into this module   L loop
*   G get storage for ever   F use a file that does not exist
*   Q reply for ever         M read into this module     O write a WTO
*   I add 1 to the record's number     Y attach a subtask that abends
*
* R2 step, R3 end of the message, R4 work area, R10 return, R12 base.
SCRIPT   CSECT
         STM   14,12,12(13)
         LR    12,15
         USING SCRIPT,12
         USING TXBLOCK,1
         LM    2,4,TXINPUT
         DROP  1
         AR    3,2
         GETMAIN R,LV=LOCALEND-LOCAL
         ST    13,4(,1)
         LR    13,1
         USING LOCAL,13
         B     CHOOSE
NEXT     LA    2,8(,2)
CHOOSE   CR    2,3
         BNL   FINISH
         MVC   RECORD,1(2)
         LA    10,NEXT
         LA    5,STEPS-6
FIND     LA    5,6(,5)
         CLC   0(1,5),0(2)
         BNE   FIND
         B     2(,5)
FINISH   L     13,4(,13)
         LM    14,12,12(13)
         SR    15,15
         BR    14
*
         MACRO
         STEP  &LETTER,&WHERE
         DC    CL2'&LETTER'
         B     &WHERE
         MEND
STEPS    DS    0H
         STEP  A,ADD
         STEP  U,UPDATE
         STEP  D,DELETE
         STEP  R,READ
         STEP  H,HOLD
         STEP  B,BROWSE
         STEP  K,BACK
         STEP  N,SERIAL
         STEP  S,SETWORK
         STEP  V,VIEWWORK
         STEP  W,PAUSE
         STEP  T,TALLY
         STEP  X,ABEND
         STEP  Z,BADDATA
         STEP  P,PATCH
         STEP  L,LOOP
         STEP  G,HOG
         STEP  F,NOFILE
         STEP  Q,CHATTER
         STEP  M,MISREAD
         STEP  O,OPERATOR
         STEP  I,INCREASE
         STEP  Y,SUBTASK
*
ADD      MFADD ITEMS,AREA=RECORD,LENGTH=L'RECORD
         B     SHOW
UPDATE   MFUPDATE ITEMS,AREA=RECORD,LENGTH=L'RECORD
         B     SHOW
DELETE   MFDELETE ITEMS,AREA=RECORD
         B     SHOW
READ     MFREAD ITEMS,AREA=RECORD,LENGTH=L'RECORD
         B     SHOW
HOLD     MFREAD ITEMS,AREA=RECORD,LENGTH=L'RECORD,HOLD=YES
SHOW     STC   15,CODE
         OI    CODE,C'0'
         REPLY AREA=CODE,LENGTH=8
         BR    10
INCREASE MFREAD ITEMS,AREA=RECORD,LENGTH=L'RECORD,HOLD=YES
         PACK  PACKED,RECORD+3(4)
         AP    PACKED,=P'1'
         UNPK  RECORD+3(4),PACKED
         OI    RECORD+6,C'0'
         B     UPDATE
BROWSE   MFBROWSE ITEMS,AREA=RECORD,LENGTH=L'RECORD,MATCH=1
MORE     LTR   15,15
         BNZ   NEXT
         BAL   10,SHOW
         MFBROWSE ITEMS,AREA=RECORD,LENGTH=L'RECORD,MATCH=1,FROM=NEXT
         B     MORE
BACK     MFBACK
         B     NEXT
TALLY    LINK  EP=TALLY
         LR    1,15
         B     NUMBER
SERIAL   MFSERIAL ITEMS
NUMBER   CVD   1,PACKED
         UNPK  RECORD,PACKED
         OI    RECORD+6,C'0'
         REPLY AREA=RECORD,LENGTH=L'RECORD
         B     NEXT
SETWORK  MVC   0(7,4),RECORD
         B     NEXT
VIEWWORK CLI   0(4),0
         BE    EMPTY
         REPLY AREA=(4),LENGTH=7
         B     NEXT
EMPTY    REPLY 'EMPTY'
         B     NEXT
PAUSE    PACK  PACKED,4(4,2)
         CVB   1,PACKED
         MH    1,=H'39'            Timer units in a millisecond
         ST    1,PACKED
         STIMER WAIT,TUINTVL=PACKED
         B     NEXT
ABEND    ABEND 42
BADDATA  AP    RECORD,RECORD
PATCH    MVI   PATCH,0
LOOP     B     LOOP
HOG      GETMAIN R,LV=4000
         B     HOG
NOFILE   MFREAD NOSUCH,AREA=RECORD,LENGTH=L'RECORD
CHATTER  REPLY 'AGAIN'
         B     CHATTER
MISREAD  MFREAD ITEMS,AREA=SCRIPT,LENGTH=L'RECORD
SUBTASK  XC    PACKED,PACKED
         ATTACH EP=NOWHERE,ECB=PACKED,SF=(E,ATTLIST)
         ST    1,PACKED+4
         WAIT  ECB=PACKED
         DETACH PACKED+4
         B     NEXT
OPERATOR WTO   'HELLO, OPERATOR'
         B     NEXT
         LTORG
*
LOCAL    DSECT
         DS    18F
PACKED   DS    D
ATTLIST  ATTACH SF=L
CODE     DS    C
RECORD   DS    CL7
LOCALEND DS    0D
         TXBLOCK
         END
