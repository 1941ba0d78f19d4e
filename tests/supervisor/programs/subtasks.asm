* ATTACH, DETACH, CHAP, priorities, and how tasks end.

*MODULE SURVIVE
* A subtask's abend ends its own subtasks and frees what they hold, but
* only posts its parent.
SURVIVE  BEGIN
         ATTACH EP=FAILS,ECB=DONE
         ST    1,DONE+4
         WAIT  ECB=DONE
         SHOW  DONE
         EXTRACT WORK,DONE+4,FIELDS=CMC,MF=(E,WORK+8)
         SHOW  WORK
         DETACH DONE+4
         ENQ   (MAJOR,MAJOR),RET=USE
         LR    2,15
         FINISH (2)
DONE     DC    2F'0'
MAJOR    DC    CL8'NAME'
*> HOLDING
*> 4000002A
*> 2A
*> SURVIVE RC 0
*MODULE FAILS
FAILS    BEGIN
         ATTACH EP=HOLDER
         PAUSE 1
         ABEND 42,DUMP
*MODULE HOLDER
HOLDER   BEGIN
         ENQ   (MAJOR,MAJOR)
         WTO   'HOLDING'
         PAUSE 100
         WTO   'STILL ALIVE'
         FINISH
MAJOR    DC    CL8'NAME'

*MODULE WHOLE
WHOLE    BEGIN
         ATTACH EP=FATAL
         PAUSE 1
         FINISH
*> WHOLE S123
*MODULE FATAL
FATAL    BEGIN
         ABEND X'123',,STEP,SYSTEM

*MODULE EARLY
EARLY    BEGIN
         ATTACH EP=HOLDER
         FINISH
*> EARLY SA03

*MODULE CUTSHORT
CUTSHORT BEGIN
         ATTACH EP=HOLDER,ECB=DONE
         ST    1,DONE+4
         PAUSE 1
         DETACH DONE+4
         SHOW  DONE
         DETACH DONE+4
DONE     DC    2F'0'
*> HOLDING
*> 4013E000
*> CUTSHORT S23E

*MODULE NOMODULE
NOMODULE BEGIN
         ATTACH EP=NOWHERE,ECB=DONE
         ST    1,DONE+4
         JOIN  DONE
         SHOW  DONE
         FINISH
DONE     DC    2F'0'
*> 40806000
*> NOMODULE RC 0

*MODULE ENDEXIT
* The exit runs while its task waits, for an event or for the timer.
ENDEXIT  BEGIN
         ATTACH EP=SEVEN,ETXR=ENDED
         WAIT  ECB=SEEN
         WTO   'POSTED'
         ATTACH EP=SEVEN,ETXR=ENDED
         ATTACH EP=LATER
         PAUSE 10
         WTO   'AWAKE'
         FINISH
ENDED    LR    9,14
         ST    1,TCB
         SHOW  16(0,1)        The completion code in the TCB.
         DETACH TCB
         POST  SEEN
         BR    9
SEEN     DC    F'0'
TCB      DS    F
*> 7
*> POSTED
*> 7
*> LATER
*> AWAKE
*> ENDEXIT RC 0
*MODULE SEVEN RENT
SEVEN    CSECT
         LA    15,7
         BR    14
*MODULE LATER
LATER    BEGIN
         PAUSE 5
         WTO   'LATER'
         FINISH

*MODULE REMOTE RENT
REMOTE   BEGIN
         MVC   WORK(36),MODEL
         LA    2,WORK+40
         LA    3,POOLS
         ATTACH ECB=(2),DPMOD=-4,SHSPL=(3),SZERO=NO,SF=(E,WORK)
         ST    1,WORK+44
         CHAP  1,WORK+44
         L     4,WORK+44
         EXTRACT WORK+48,(4),FIELDS=(AETX,PRI),MF=(E,WORK+56)
         SHOW  WORK+52
         CHAP  9,WORK+44
         EXTRACT MF=(E,WORK+56)
         SHOW  WORK+52
         JOIN  WORK+40
         FINISH
MODEL    ATTACH EP=SEVEN,LPMOD=3,SF=L
POOLS    DC    AL1(2,5,6)
*> 707
*> A0A
*> REMOTE RC 0

*MODULE PREEMPT
* The end of an interval takes the CPU from a subtask that only loops.
PREEMPT  BEGIN
         ATTACH EP=LOOPS,DPMOD=-1,ECB=DONE
         ST    1,DONE+4
         STIMER WAIT,TUINTVL=SHORT
         DETACH DONE+4
         FINISH
SHORT    DC    F'10'
DONE     DC    2F'0'
*> PREEMPT RC 0
*MODULE LOOPS RENT
LOOPS    CSECT
         BR    15
*> LOOPS S322

*MODULE INVERT
* The low holder borrows the waiter's priority, and so gets past the
* endless task between them; afterwards it has its own again.
INVERT   BEGIN
         ATTACH EP=LOW,DPMOD=-8,PARAM=(HELD),ECB=LOWEND
         ST    1,LOWEND+4
         WAIT  ECB=HELD
         ATTACH EP=LOOPS,DPMOD=-4,ECB=MIDEND
         ST    1,MIDEND+4
         ENQ   (MAJOR,MAJOR)
         WTO   'HIGH HAS IT'
         STIMER WAIT,TUINTVL=SHORT
         DETACH MIDEND+4
         WTO   'MIDDLE GONE'
         JOIN  LOWEND
         FINISH
HELD     DC    F'0'
LOWEND   DC    2F'0'
MIDEND   DC    2F'0'
SHORT    DC    F'10'
MAJOR    DC    CL8'NAME'
*> HIGH HAS IT
*> MIDDLE GONE
*> LOW GOES ON
*> INVERT RC 0
*MODULE LOW
LOW      BEGIN
         ENQ   (MAJOR,MAJOR)
         L     2,0(0,11)
         POST  (2)
         SPIN  200000
         DEQ   (MAJOR,MAJOR)
         WTO   'LOW GOES ON'
         FINISH
MAJOR    DC    CL8'NAME'

*MODULE BADCHAP
BADCHAP  BEGIN
         CHAP  1,=A(X'18000')
*> BADCHAP S12C
*MODULE BADECB
BADECB   BEGIN
         ATTACH EP=SEVEN,ECB=16
*> BADECB S42A
*MODULE SWARM
SWARM    BEGIN
MORE     ATTACH EP=SEVEN,DPMOD=-1
         B     MORE
*> SWARM S52A
