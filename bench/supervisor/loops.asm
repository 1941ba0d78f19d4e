* The loops that main.c times. Register 1 has the number of turns.

*MODULE EMPTY RENT MAIN
EMPTY    CSECT
         SR    15,15
         BR    14

*MODULE LINKS RENT MAIN
LINKS    BEGIN
NEXT     LINK  EP=EMPTY
         BCT   11,NEXT
         FINISH

*MODULE AREAS RENT MAIN
AREAS    BEGIN
NEXT     GETMAIN R,LV=200
         FREEMAIN R,LV=200,A=(1)
         BCT   11,NEXT
         FINISH

*MODULE ATTACHES RENT MAIN
ATTACHES BEGIN
         MVC   WORK+8(36),MODEL
NEXT     XC    WORK(4),WORK
         ATTACH ECB=WORK,SF=(E,WORK+8)
         ST    1,WORK+4
         WAIT  ECB=WORK
         DETACH WORK+4
         BCT   11,NEXT
         FINISH
MODEL    ATTACH EP=EMPTY,SF=L

*MODULE PING RENT MAIN
* This task and its subtask wake each other: two dispatches a turn.
PING     BEGIN
         MVC   WORK+8(36),MODEL
         LA    1,WORK
         ATTACH ECB=WORK+48,SF=(E,WORK+8)
         ST    1,WORK+52
NEXT     POST  WORK
         WAIT  ECB=WORK+4
         XC    WORK+4(4),WORK+4
         BCT   11,NEXT
         DETACH WORK+52
         FINISH
MODEL    ATTACH EP=PONG,SF=L
*MODULE PONG RENT MAIN
PONG     BEGIN
NEXT     WAIT  ECB=0(0,11)
         XC    0(4,11),0(11)
         POST  4(0,11)
         B     NEXT

*MODULE WAITS RENT MAIN
WAITS    BEGIN
         WAIT  ECB=WORK
         FINISH
