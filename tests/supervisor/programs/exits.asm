* SPIE, STAE, WTO and WTOR.

*MODULE FIXUP
FIXUP    BEGIN
         SPIE  CHECKED,(1,(7,9),17)
         SHOW  (1)
         DC    H'0'
         L     2,=X'7FFFFFFF'
         AR    2,2            SPIE has enabled overflow.
         SHOW  (2)
         SHOW  (3)
         SPIE
         LR    4,1
         L     2,=X'7FFFFFFF'
         AR    2,2
         SPIE  MF=(E,(4))
         DC    H'0'
         ST    0,0
CHECKED  LH    3,6(0,1)
         SHOW  (3)
         MVC   28(4,1),=F'5'  Register 2.
         BR    14
*> 0
*> 1
*> 8
*> 5
*> 8
*> 1
*> FIXUP S0C4
*MODULE NESTED RENT
NESTED   BEGIN
         SPIE  CHECKED,((1,15)),MF=(E,WORK)
CHECKED  DC    H'0'
*> NESTED S0C1
*MODULE SPIELOOP
SPIELOOP BEGIN
         SPIE  CHECKED,(1)
AGAIN    DC    H'0'
         B     AGAIN
CHECKED  BR    14
*> SPIELOOP S322

*MODULE RETRY
* The retry goes on at the level of the STAE, without the failed one.
RETRY    BEGIN
         STAE  FAILED,PARAM=99
         STM   12,13,KEPT
         LINK  EP=DIVIDES
         ABEND 1
FAILED   SHOW  0(0,1)
         SHOW  4(0,1)
         SHOW  24+4*5(0,1)
         SHOW  88(0,1)
         LA    0,RESUME-FAILED(0,15)
         LA    15,4
         BR    14
RESUME   LM    12,13,KEPT-RESUME(15)
         FREEMAIN R,LV=104,A=(1)
         STAE  0
         SHOW  (15)
         LINK  EP=DIVIDES
KEPT     DS    2F
*> 63
*> C9000
*> 55
*> C4C9E5C9
*> 8
*> RETRY S0C9
*MODULE DIVIDES REUS
DIVIDES  BEGIN
         LA    5,X'55'
         SR    4,4
         DR    4,4

*MODULE GOESON
GOESON   BEGIN
         STAE  EARLIER
         STAE  EARLIER,CT
         STAE  FAILED,OV
         ABEND 77
FAILED   LR    9,14
         WTO   'CLEANING UP'
         SR    15,15
         BR    9
EARLIER  ABEND 2
*> CLEANING UP
*> GOESON U0077
*MODULE LAPSED
LAPSED   BEGIN
         LINK  EP=SETSTAE
         ABEND 3
*> LAPSED U0003
*MODULE SETSTAE RENT
SETSTAE  BEGIN
         STAE  FAILED,MF=(E,WORK)
         FINISH
FAILED   ABEND 4
*MODULE STAELOOP
STAELOOP BEGIN
         B     ARM
RESUME   FREEMAIN R,LV=104,A=(1)
ARM      STAE  FAILED
         DC    H'0'
FAILED   LA    0,RESUME
         LA    15,4
         BR    14
*> STAELOOP S322

*MODULE BARE
         WTO   'NO BASE REGISTER'
         BR    14
*> NO BASE REGISTER
*> BARE RC 0
*MODULE MESSAGES
MESSAGES BEGIN
         WTO   'IT''S ODD && CODED',ROUTCDE=(2,11),DESC=7
         WTO   MF=(E,LIST)
         WTO   ('ONE',D),('TWO',D),('THREE',DE),ROUTCDE=11
         WTL   'LOGGED'
         WTO   ''
         WTO   FIELD
         LA    2,REPLY
         WTOR  'QUESTION',(2),3,ANSWERED
         WAIT  ECB=ANSWERED
         SHOW  REPLY
         WTOR  ,REPLY,4,ANSWERED,MF=(E,ASK)
         SHOW  REPLY
         WTO   MF=(E,SHORT)
LIST     WTO   'LISTED',MF=L
ASK      WTOR  'MORE',MF=L
SHORT    DC    H'3,0'
FIELD    DC    C'A FIELD'
REPLY    DC    F'0'
ANSWERED DC    F'0'
*> IT'S ODD & CODED
*> LISTED
*> ONE
*> TWO
*> THREE
*> LOGGED
*>
*> A FIELD
*> QUESTION
*> D8E4C500
*> MORE
*> D4D6D9C5
*> MESSAGES SD23
