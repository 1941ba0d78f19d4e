* LINK, XCTL, LOAD, DELETE, IDENTIFY, the program pool and overlay.

*MODULE FRESH
* Each use of a module that is not reusable gets it as it was linked.
FRESH    BEGIN
         LINK  EP=ONCE
         SHOW  (15)
         LINK  EP=ONCE
         SHOW  (15)
         FETCHES
         LOAD  EP=ONCE
         LR    2,0
         LOAD  EP=ONCE
         CR    2,0
         BE    *+6
         SR    2,2
         SHOW  (2)
         FETCHES
         LINK  EP=ONCE        A loaded copy serves one LINK.
         FETCHES
         FINISH
*> 1
*> 1
*> 3 FETCHED
*> 0
*> 5 FETCHED
*> 5 FETCHED
*> FRESH RC 0
*MODULE ONCE
ONCE     BEGIN
PATCHED  LA    2,1
         MVI   PATCHED+3,9
         FINISH (2)

*MODULE FORMS RENT
* The list and execute forms leave a reenterable module unchanged.
FORMS    BEGIN
         MVC   WORK(20),MODEL
         LA    5,7
         LINK  PARAM=((5),9),VL=1,MF=(E,WORK+24),SF=(E,WORK)
         LA    6,NAME
         LINK  EPLOC=(6),MF=(E,WORK+24),SF=(E,WORK)
         LINK  EP=ALIAS,PARAM=(1,2),MF=(E,WORK+24),SF=(E,WORK),ID=4
         LINK  EPLOC=NAME,PARAM=(3,4),VL=1
         LOAD  EPLOC=NAME
         DELETE EPLOC=(6)
         LR    2,15
         FINISH (2)
MODEL    LINK  EP=ECHO,SF=L
NAME     DC    CL8'ECHO'
*> 7
*> 80000009
*> 7
*> 80000009
*> 1
*> 2
*> 3
*> 80000004
*> FORMS RC 0
*MODULE ECHO RENT MAIN
*LINK ALIAS ALIAS
ECHO     BEGIN
         SHOW  0(0,11)
         SHOW  4(0,11)
         FINISH

*MODULE MISSING
MISSING  BEGIN
         LINK  EP=NOWHERE,ERRET=NOLINK
         ABEND 1
NOLINK   SHOW  (1)
         LOAD  EP=NOWHERE,ERRET=NOLOAD
         ABEND 2
NOLOAD   SHOW  (1)
         LINK  EP=NOWHERE
*> 806
*> 806
*> MISSING S806

*MODULE TABLE OL
TABLE    CSECT
         DC    F'77'
*MODULE ONLYLOAD
ONLYLOAD BEGIN
         LOAD  EP=TABLE
         LR    2,0
         SHOW  (1)
         SHOW  0(0,2)
         LINK  EP=TABLE
*> 1
*> 4D
*> ONLYLOAD S406

*MODULE SCRIBBLE RENT
SCRIBBLE BEGIN
         MVI   *,0
*> SCRIBBLE S0C4
*MODULE LOWSTORE
LOWSTORE BEGIN
         ST    0,16
*> LOWSTORE S0C4
*MODULE FARSTORE
FARSTORE BEGIN
         L     2,=A(X'F00000')
         ST    0,0(0,2)
*> FARSTORE S0C4
*MODULE NOSVC
NOSVC    BEGIN
         SVC   99
*> NOSVC SF63

*MODULE TWICE REUS
TWICE    BEGIN
         LINK  EP=TWICE
*> TWICE SA06
*MODULE AGAIN REUS
* XCTL gives the module up first, so it may name itself.
AGAIN    BEGIN
         LA    11,1(0,11)
         C     11,=F'3'
         BE    LAST
         FINISH XCTL=AGAIN
LAST     FINISH (11)
*> AGAIN RC 3
*MODULE ENDLESS RENT
ENDLESS  CSECT
         USING *,15
         LINK  EP=ENDLESS
*> ENDLESS S878

*MODULE QUEUE
* Tasks take turns at a serially reusable module, though it waits.
QUEUE    BEGIN
         ATTACH EP=SERIAL,ECB=ONE,PARAM=(1)
         ST    1,ONE+4
         ATTACH EP=SERIAL,ECB=TWO,PARAM=(2)
         ST    1,TWO+4
         LINK  EP=SERIAL,PARAM=(0)
         JOIN  ONE
         JOIN  TWO
         FETCHES
         FINISH
ONE      DC    2F'0'
TWO      DC    2F'0'
*> 0
*> 0
*> 1
*> 1
*> 2
*> 2
*> 2 FETCHED
*> QUEUE RC 0
*MODULE SERIAL REUS
SERIAL   BEGIN
         MVC   KEPT,0(11)
         SHOW  KEPT
         PAUSE 1
         SHOW  KEPT
         FINISH
KEPT     DS    F

*MODULE SPOILED
* The copy in which a task abended is not the one that the next gets.
SPOILED  BEGIN
         LINK  EP=FRAGILE,PARAM=(0)
         ATTACH EP=FRAGILE,PARAM=(1),ECB=DONE
         ST    1,DONE+4
         JOIN  DONE
         LINK  EP=FRAGILE,PARAM=(0)
         FINISH
DONE     DC    2F'0'
*> 0
*> 1
*> 0
*> SPOILED RC 0
*MODULE FRAGILE REUS
FRAGILE  BEGIN
         SHOW  STATE
         MVI   STATE+3,1
         CLI   3(11),0
         BNE   *+1
         FINISH
STATE    DC    F'0'

*MODULE NAMER
NAMER    BEGIN
         IDENTIFY EP=INNER,ENTRY=INNER
         SHOW  (15)
         IDENTIFY EP=INNER,ENTRY=INNER
         SHOW  (15)
         IDENTIFY EP=INNER,ENTRY=NAMER
         SHOW  (15)
         IDENTIFY EP=OUTSIDE,ENTRY=WORK
         SHOW  (15)
         LOAD  EP=ECHO
         IDENTIFY EP=ECHO,ENTRY=INNER
         SHOW  (15)
         LINK  EP=INNER
         SHOW  (15)
         ATTACH EP=INNER,ECB=DONE
         ST    1,DONE+4
         JOIN  DONE
         SHOW  DONE
         FINISH
INNER    LA    15,6
         BR    14
DONE     DC    2F'0'
*> 0
*> 4
*> 14
*> C
*> 8
*> 6
*> 40000006
*> NAMER RC 0

*MODULE PLANNED
* LEFT and RIGHT share their storage. A reloaded segment is fresh.
*LINK OVERLAY ONE
*LINK INSERT LEFT
*LINK OVERLAY ONE
*LINK INSERT RIGHT
PLANNED  BEGIN
         CALL  LEFT
         SHOW  (15)
         CALL  LEFT
         SHOW  (15)
         CALL  RIGHT
         SHOW  (15)
         SEGWT LEFT
         L     2,=A(CALLS)
         SHOW  0(0,2)
         SEGLD RIGHT
         CALL  RIGHT
         SHOW  (15)
         CALL  LEFT
         LR    2,15
         FINISH (2)
         LTORG
         DROP  12
LEFT     CSECT
         USING LEFT,15
         L     1,CALLS
         LA    1,1(0,1)
         ST    1,CALLS
         LR    15,1
         BR    14
CALLS    DC    F'16'
RIGHT    CSECT
         LA    15,2
         BR    14
*> 11
*> 12
*> 2
*> 10
*> 2
*> PLANNED RC 17

*MODULE TABLES
* From location 16 to the job's name and its first DD name.
TABLES   BEGIN
         L     2,16
         L     2,0(0,2)
         L     2,4(0,2)
         L     2,12(0,2)
         MVC   LINE+8(16),0(2)
         MVC   LINE+24(5),28(2)
LINE     WTO   'JOBNAME.STEP....DD...'
         EXTRACT WORK,FIELDS=TIOT,MF=(E,WORK+8)
         S     2,WORK
         FINISH (2)
*> TESTJOB GO      SYSIN
*> TABLES RC 0
