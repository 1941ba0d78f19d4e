* Programs that transactions.c, contention.c and shortage.c run side by
* side.

*MODULE BRIEF RENT MAIN
BRIEF    BEGIN
         LINK  EP=HELPER
         FINISH
*MODULE HELPER RENT MAIN
HELPER   BEGIN
         FINISH
*MODULE PRIVATE RENT
PRIVATE  BEGIN
         FINISH
*MODULE SLEEPS RENT MAIN
SLEEPS   BEGIN
         PAUSE 100
         FINISH
*MODULE LOOPS RENT MAIN
LOOPS    CSECT
         BR    15
*MODULE SVCLOOP RENT MAIN
SVCLOOP  BEGIN
MORE     LINK  EP=HELPER
         B     MORE
*MODULE MOVELOOP RENT MAIN
MOVELOOP BEGIN
MORE     GETMAIN R,LV=500000
         FREEMAIN R,LV=500000,A=(1)
         B     MORE
*MODULE STAELOOP RENT MAIN
STAELOOP BEGIN
         B     ARM
RESUME   FREEMAIN R,LV=104,A=(1)
ARM      STAE  FAILED
         DC    H'0'
FAILED   LA    0,RESUME
         LA    15,4
         BR    14
*MODULE ALARMED
* Holds 10 MiB while it waits for its timer exit.
ALARMED  BEGIN
         GETMAIN R,LV=10*1024*1024
         STIMER REAL,RINGS,BINTVL==F'50'
         WAIT  ECB=RUNG
         FINISH
RINGS    LR    9,14
         POST  RUNG
         BR    9
RUNG     DC    F'0'
*MODULE SERVED RENT MAIN
SERVED   BEGIN
         SVC   210
         LR    2,15
         FINISH (2)
*MODULE CHECKS RENT MAIN
CHECKS   CSECT
         SR    2,2
         DR    2,2

*MODULE LEAVES RENT MAIN
* Leaves a mark in every byte that it is given, and fails if it finds
* one.
LEAVES   BEGIN
         GETMAIN R,LV=6000
         LA    2,750
NEXT     OC    0(8,1),0(1)
         BNZ   *+1
         MVC   0(8,1),MARK
         LA    1,8(0,1)
         BCT   2,NEXT
         FINISH
MARK     DC    C'A SECRET'

*MODULE LENDS RENT MAIN
* Puts the address of its work area where register 1 says, and waits.
LENDS    BEGIN
         ST    13,0(0,11)
         PAUSE 100
         FINISH
*MODULE FREES RENT MAIN
FREES    BEGIN
         FREEMAIN R,LV=256,A=(11)
         FINISH
*MODULE STORES RENT MAIN
STORES   BEGIN
         ST    0,0(0,11)
         FINISH
*MODULE PRINTS RENT MAIN
PRINTS   BEGIN
         WTO   MF=(E,(11))
         FINISH

*MODULE GETS RENT MAIN
GETS     BEGIN
MORE     GETMAIN R,LV=1000
         B     MORE
*MODULE RECURSES RENT MAIN
RECURSES BEGIN
         LINK  EP=RECURSES
*MODULE COPIES
COPIES   BEGIN
         LINK  EP=COPIES
         DS    30000X
*MODULE ATTACHES RENT MAIN
ATTACHES BEGIN
MORE     ATTACH EP=SLEEPS
         B     MORE
*MODULE ENQS RENT MAIN
ENQS     BEGIN
         MVI   WORK+16,X'80'
MORE     ST    2,WORK
         ENQ   (WORK,WORK,E,4),MF=(E,WORK+16)
         BCT   2,MORE
*MODULE ASKS RENT MAIN
ASKS     BEGIN
         MVC   WORK+8(16),MODEL
MORE     WTOR  ,WORK,1,WORK+4,MF=(E,WORK+8)
         B     MORE
MODEL    WTOR  '?',MF=L
*MODULE TAKES RENT MAIN
* Holds as many bytes as register 1 says, for a second.
TAKES    BEGIN
         GETMAIN R,LV=(11)
         LR    2,1
         PAUSE 100
         FREEMAIN R,LV=(11),A=(2)
         FINISH
*MODULE GROWS RENT MAIN
* Takes as many bytes as register 1 says, twice.
GROWS    BEGIN
         GETMAIN R,LV=(11)
         PAUSE 100
         GETMAIN R,LV=(11)
         FINISH
*MODULE LARGE RENT MAIN
LARGE    CSECT
         SR    15,15
         BR    14
         DS    128XL32768

*MODULE HOLDS01 RENT MAIN
HOLDS01  BEGIN
         HOLD  0
         PAUSE 1
         HOLD  1
         FINISH
*MODULE HOLDS10 RENT MAIN
HOLDS10  BEGIN
         HOLD  1
         PAUSE 1
         HOLD  0
         FINISH
*MODULE DELEGATE RENT MAIN
* As HOLDS10, but it is a subtask that waits for the second record.
DELEGATE BEGIN
         HOLD  1
         PAUSE 1
         MVC   WORK+8(36),MODEL
         ATTACH ECB=WORK,SF=(E,WORK+8)
         ST    1,WORK+4
         JOIN  WORK
         FINISH
MODEL    ATTACH EP=HOLDS0,SF=L
*MODULE HOLDS0 RENT MAIN
HOLDS0   BEGIN
         HOLD  0
         FINISH
*MODULE INSIDE REUS
* Needs record 0 while it is in use.
INSIDE   BEGIN
         PAUSE 1
         HOLD  0
         FINISH
*MODULE QUEUES RENT MAIN
QUEUES   BEGIN
         ENQ   (NAME,NAME)
         LINK  EP=INSIDE
         FINISH
NAME     DC    CL8'TABLE'
*MODULE CLOSES RENT MAIN
CLOSES   BEGIN
         HOLD  0
         PAUSE 2
         ENQ   (NAME,NAME)
         FINISH
NAME     DC    CL8'TABLE'
*MODULE WORKS RENT MAIN
WORKS    BEGIN
         HOLD  0
         SPIN  500000
         FINISH
*MODULE SCOPES RENT MAIN
SCOPES   BEGIN
         ENQ   (NAME,NAME,E,,STEP)
         WTO   'STEP'
         ENQ   (NAME,NAME,E,,SYSTEM)
         WTO   'SYSTEM'
         PAUSE 1
         FINISH
NAME     DC    CL8'TABLE'
*MODULE STUCK
STUCK    BEGIN
         ENQ   (NAME,NAME)
         ATTACH EP=QUEUES,ECB=DONE
         WAIT  ECB=DONE
DONE     DC    F'0'
NAME     DC    CL8'TABLE'
*MODULE GUARDED RENT MAIN
GUARDED  BEGIN
         STAE  FAILED
         PAUSE 100
         FINISH
FAILED   WTO   'INTERCEPTED'
         ABEND 1
