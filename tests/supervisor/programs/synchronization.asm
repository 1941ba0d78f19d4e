* WAIT, POST, ENQ, DEQ and the timer.

*MODULE POSTED
POSTED   BEGIN
         POST  WORK,X'3ABCDEF1'
         SHOW  WORK
         WAIT  ECB=WORK
         WAIT  0,ECB=WORK+4
         LA    2,5
         POST  WORK+4,(2)
         SHOW  WORK+4
         WAIT  2,ECB=WORK
*> 7ABCDEF1
*> 40000005
*> POSTED S101
*MODULE WAITLOW
WAITLOW  BEGIN
         WAIT  ECB=16
*> WAITLOW S201
*MODULE POSTODD
POSTODD  BEGIN
         POST  WORK+2
*> POSTODD S102
*MODULE FORGED
FORGED   BEGIN
         L     2,X'21C'       A TCB that is not waiting.
         ST    2,WORK
         MVI   WORK,X'80'
         POST  WORK
*> FORGED S202
*MODULE SECOND
SECOND   BEGIN
         ATTACH EP=WAITER,PARAM=(EVENT)
         PAUSE 1
         WAIT  ECB=EVENT
EVENT    DC    F'0'
*> SECOND S301
*MODULE WAITER
WAITER   BEGIN
         L     2,0(0,11)
         WAIT  ECB=(2)
         FINISH
*MODULE FOREVER
FOREVER  BEGIN
         WAIT  ECB=WORK
*> FOREVER S522
*MODULE NAPS
* The limit is on the sum of the waits.
NAPS     BEGIN
NAP      PAUSE 500
         B     NAP
*> NAPS S522

*MODULE CODES
CODES    BEGIN
         ENQ   (Q,R1,S,,STEP,Q,R2,E,3,SYSTEM)
         ENQ   (Q,R1,E,,,Q,R2,E,3,STEP),RET=TEST
         SHOW  0(0,15)
         SHOW  12(0,15)
         ENQ   (Q,R1),RET=CHNG
         SHOW  (15)
         ATTACH EP=TRIES,ECB=DONE
         ST    1,DONE+4
         JOIN  DONE
         DEQ   (Q,COUNTED,0,SYSTEM)
         DEQ   (Q,R2,3,SYSTEM),RET=HAVE
         SHOW  0(0,15)
         ENQ   (Q,R1),RET=HAVE
         SHOW  0(0,15)
         ENQ   (Q,R1)
DONE     DC    2F'0'
Q        DC    CL8'QUEUE'
R1       DC    C'FIRST'
R2       DC    C'TWO AND MORE'
COUNTED  DC    AL1(3),C'TWO'
*> 50708
*> 80030700
*> 0
*> 80058304
*> 80034108
*> 80050108
*> CODES S138
*MODULE TRIES RENT
TRIES    BEGIN
         MVC   WORK(12),MODEL
         LA    2,R1
         LA    3,5
         ENQ   (,(2),S,(3)),RET=USE,MF=(E,WORK)
         SHOW  0(0,15)
         FINISH
MODEL    ENQ   (Q,,E),MF=L
Q        DC    CL8'QUEUE'
R1       DC    C'FIRST'
*MODULE NOTHELD
NOTHELD  BEGIN
         DEQ   (Q,Q)
Q        DC    CL8'QUEUE'
*> NOTHELD S130
*MODULE NOLENGTH
NOLENGTH BEGIN
         ENQ   (Q,ZERO,E,0)
Q        DC    CL8'QUEUE'
ZERO     DC    X'00'
*> NOLENGTH S238

*MODULE INORDER
* Readers share, and one that comes after a waiting writer queues.
INORDER  BEGIN
         ATTACH EP=READER
         ATTACH EP=READER
         ATTACH EP=WRITER
         ATTACH EP=READER
         PAUSE 100
         FINISH
*> READS
*> READS
*> HAS READ
*> HAS READ
*> WRITES
*> HAS WRITTEN
*> READS
*> HAS READ
*> INORDER RC 0
*MODULE READER RENT
READER   BEGIN
         ENQ   (Q,Q,S)
         WTO   'READS'
         PAUSE 1
         WTO   'HAS READ'
         FINISH
Q        DC    CL8'QUEUE'
*MODULE WRITER RENT
WRITER   BEGIN
         ENQ   (Q,Q,E)
         WTO   'WRITES'
         PAUSE 1
         WTO   'HAS WRITTEN'
         DEQ   (Q,Q)
         FINISH
Q        DC    CL8'QUEUE'

*MODULE CLOCK
* The rig's calendar says 13:45:30.25 GMT on 1 February 2013.
CLOCK    BEGIN
         TIME
         SHOW  (0)
         SHOW  (1)
         TIME  DEC,ZONE=GMT
         SHOW  (0)
         TIME  BIN
         SHOW  (0)
         TIME  TU
         SHOW  (0)
         TIME  STCK,WORK
         SHOW  WORK
         TIME  MIC,16,ERRET=REFUSED
         ABEND 1
REFUSED  TIME  MIC,16
*> 8453025
*> 113032F
*> 13453025
*> 301C81
*> 482AC180
*> CADBA3DA
*> CLOCK S10B

*MODULE REALTIME
REALTIME BEGIN
         STIMER REAL,RINGS,DINTVL=MINUTE
         TTIMER CANCEL
         SRL   0,12           Reading the clock takes time.
         SHOW  (0)
         TTIMER
         SHOW  (0)
         STIMER REAL,RINGS,TOD=SOON
         TTIMER ,MIC,WORK
         SHOW  WORK
         WAIT  ECB=RUNG
         STIMER WAIT,DINTVL=Q
RINGS    LR    9,14
         WTO   'RINGS'
         POST  RUNG
         BR    9
RUNG     DC    F'0'
MINUTE   DC    C'00010000'
SOON     DC    C'08454025'
Q        DC    X'FFFFFFFFFFFFFFFF'
*> 232
*> 0
*> 9
*> RINGS
*> REALTIME S12F

*MODULE TASKTIME
* Task time stands still in a wait, and ends a loop.
TASKTIME BEGIN
         ATTACH EP=NAPPER,ECB=DONE
         ST    1,DONE+4
         STIMER TASK,RINGS,TUINTVL=UNITS
         JOIN  DONE
         WTO   'HAS WAITED'
LOOP     CLI   FLAG,0
         BE    LOOP
         FINISH
RINGS    LR    9,14
         WTO   'RINGS'
         MVI   FLAG,1
         BR    9
UNITS    DC    F'20'
DONE     DC    2F'0'
FLAG     DC    X'00'
*> HAS WAITED
*> RINGS
*> TASKTIME RC 0
*MODULE NAPPER
NAPPER   BEGIN
         PAUSE 100
         FINISH
