* The examples in B. I. Witt, "The functional structure of OS/360, Part
* II: Job and task management", IBM Systems Journal 5, No. 1 (1966).

*MODULE X RENT
* Figure 1. B is still intact at its second LINK, so is not fetched.
X        BEGIN
         LINK  EP=A
         FETCHES
         LINK  EP=B
         FETCHES
         FINISH
*> IN A
*> IN B
*> BACK IN A
*> 3 FETCHED
*> IN B
*> 3 FETCHED
*> X RC 0
*MODULE A
A        BEGIN
         WTO   'IN A'
         LINK  EP=B
         WTO   'BACK IN A'
         FINISH
*MODULE B REUS
B        BEGIN
         WTO   'IN B'
         FINISH

*MODULE CHAIN
* Figure 2. The last phase returns straight to the first one's caller.
CHAIN    BEGIN
         LINK  EP=PHASE1,PARAM=(SUM)
         SHOW  (15)
         SHOW  SUM
         FINISH
SUM      DC    F'0'
*> C
*> 123
*> CHAIN RC 0
*MODULE PHASE1
PHASE1   BEGIN
         L     2,0(0,11)
         OI    2(2),X'01'
         FINISH XCTL=PHASE2
*MODULE PHASE2 REUS
PHASE2   BEGIN
         L     2,0(0,11)
         OI    3(2),X'20'
         FINISH XCTL=PHASE3
*MODULE PHASE3 RENT
PHASE3   BEGIN
         L     2,0(0,11)
         OI    3(2),X'03'
         FINISH 12

*MODULE LOADER
* Figure 3. After LOAD, a LINK and a branch reach the same copy.
LOADER   BEGIN
         LOAD  EP=COUNTER
         LR    2,0
         LINK  EP=COUNTER
         SHOW  (15)
         LR    15,2
         BALR  14,15
         SHOW  (15)
         FETCHES
         DELETE EP=COUNTER
         SHOW  (15)
         DELETE EP=COUNTER
         SHOW  (15)
         FINISH
*> 1
*> 2
*> 2 FETCHED
*> 0
*> 4
*> LOADER RC 0
*MODULE COUNTER REUS
COUNTER  BEGIN
         L     2,CALLS
         LA    2,1(0,2)
         ST    2,CALLS
         FINISH (2)
CALLS    DC    F'0'

*MODULE TWOOF3
* The task goes on as soon as two of its three events are complete.
TWOOF3   BEGIN
         ATTACH EP=SLEEPER,PARAM=(30),ECB=SLOW
         ST    1,SLOW+4
         ATTACH EP=SLEEPER,PARAM=(10),ECB=FAST
         ST    1,FAST+4
         ATTACH EP=SLEEPER,PARAM=(20),ECB=MIDDLE
         ST    1,MIDDLE+4
         WAIT  2,ECBLIST=EVENTS
         SHOW  FAST
         SHOW  MIDDLE
         SHOW  SLOW
         JOIN  SLOW
         JOIN  FAST
         JOIN  MIDDLE
         SHOW  SLOW
         FINISH
EVENTS   DC    A(SLOW,FAST),X'80',AL3(MIDDLE)
SLOW     DC    2F'0'
FAST     DC    2F'0'
MIDDLE   DC    2F'0'
*> 4000000A
*> 40000014
*> 0
*> 4000001E
*> TWOOF3 RC 0
*MODULE SLEEPER RENT
SLEEPER  BEGIN
         STIMER WAIT,BINTVL=(11)
         L     2,0(0,11)
         FINISH (2)

*MODULE TASKA
* A, at 10, lowers itself to 7 and attaches B at 8; so B runs first.
TASKA    BEGIN
         CHAP  -3
         ATTACH EP=TASKB,LPMOD=2,DPMOD=1
         EXTRACT ANSWER,FIELDS=PRI
         SHOW  ANSWER
         FINISH
ANSWER   DS    F
*> IN B
*> 808
*> A07
*> TASKA RC 0
*MODULE TASKB
TASKB    BEGIN
         WTO   'IN B'
         CHAP  5              Its limit is 8.
         EXTRACT ANSWER,'S',FIELDS=(PRI)
         SHOW  ANSWER
         FINISH
ANSWER   DS    F

*MODULE POOLS
* A passed pool is released when the subtask ends; a shared one stays,
* with what the subtask has added to it.
POOLS    BEGIN
         GETMAIN EU,LV=64,A=PASSED,SP=1
         GETMAIN EU,LV=64,A=SHARED,SP=2
         ATTACH EP=POOLUSER,GSPV=1,SHSPV=2,ECB=DONE,PARAM=(PASSED)
         ST    1,DONE+4
         JOIN  DONE
         SHOW  DONE
         FREEMAIN RC,LV=64,A=SHARED,SP=2
         SHOW  (15)
         FREEMAIN RC,LV=64,A=ADDED,SP=2
         SHOW  (15)
         FREEMAIN R,LV=32,A=PASSED,SP=1
         FINISH
PASSED   DS    F
ADDED    DS    F
SHARED   DS    F
DONE     DC    2F'0'
*> 40000000
*> 0
*> 0
*> POOLS SA0A
*MODULE POOLUSER
POOLUSER BEGIN
         L     2,0(0,11)
         L     3,0(0,2)
         LA    3,32(0,3)
         FREEMAIN R,LV=32,A=(3),SP=1
         GETMAIN R,LV=64,SP=2
         ST    1,4(0,2)
         FINISH

*MODULE ROLLED
* Fills 10 MiB with the numbers from 1, one in each 256 bytes, and adds
* them up after its turn has been interrupted. See roll_out.c.
ROLLED   BEGIN
         LOAD  EP=SLEEPER
         LR    9,0
         GETMAIN R,LV=10*1024*1024
         LR    2,1
         L     3,COUNT
FILL     ST    3,0(0,1)
         LA    1,256(0,1)
         BCT   3,FILL
         WTOR  'FILLED',REPLY,4,ANSWERED
         WAIT  ECB=ANSWERED
         SHOW  REPLY
         L     3,COUNT
         SR    4,4
ADD      A     4,0(0,2)
         LA    2,256(0,2)
         BCT   3,ADD
         SHOW  (4)
         MVI   0(9),0         The module is still protected.
         FINISH
COUNT    DC    F'40960'
ANSWERED DC    F'0'
REPLY    DS    F
*MODULE URGENT
URGENT   BEGIN
         GETMAIN R,LV=12*1024*1024
         LR    2,1
         L     3,COUNT
SPOIL    MVC   0(4,1),COUNT
         LA    1,256(0,1)
         BCT   3,SPOIL
         WTO   'URGENT HAS ITS STORAGE'
         PAUSE 100
         FREEMAIN R,LV=12*1024*1024,A=(2)
         FINISH
COUNT    DC    F'49152'
