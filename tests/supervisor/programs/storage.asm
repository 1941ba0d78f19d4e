* GETMAIN, FREEMAIN and buffer pools, in a region of 4 MiB.

*MODULE ZEROED
* The storage that was freed last is given first, and is cleared.
ZEROED   BEGIN
         GETMAIN R,LV=100
         LR    2,1
         MVI   96(2),X'FF'
         FREEMAIN LV=100,A=(2) R is the default.
         LA    3,97
         GETMAIN LV=(3)
         SR    1,2
         SHOW  (1)
         SHOW  96(0,2)
         FINISH
*> 0
*> 0
*> ZEROED RC 0

*MODULE PARTS
PARTS    BEGIN
         GETMAIN R,LV=8000,SP=3
         LR    2,1
         LA    3,1000(0,2)
         FREEMAIN R,LV=5000,A=(3),SP=3
         FREEMAIN R,LV=1000,A=(2),SP=3
         WTO   'PARTS FREED'
         FREEMAIN R,LV=8,A=(3),SP=3
*> PARTS FREED
*> PARTS SA0A
*MODULE WRONGSP
WRONGSP  BEGIN
         GETMAIN R,LV=8,SP=3
         FREEMAIN R,LV=8,A=(1)
*> WRONGSP S30A
*MODULE ODD
ODD      BEGIN
         LA    2,4(0,13)
         ST    2,WORK
         FREEMAIN E,LV=8,A=WORK,MF=(E,WORK+8)
*> ODD S905
*MODULE OWNCODE
OWNCODE  BEGIN
         FREEMAIN RU,LV=8,A=(12)
*> OWNCODE S378
*MODULE POOLZERO
POOLZERO BEGIN
         GETMAIN R,LV=3*1024*1024,SP=9
         FREEMAIN R,SP=9
         GETMAIN R,LV=3*1024*1024,SP=10
         FREEMAIN R,SP=0
*> POOLZERO S40A
*MODULE HIGHPOOL
HIGHPOOL BEGIN
         GETMAIN R,LV=8,SP=128
*> HIGHPOOL SB0A
*MODULE BADLIST
BADLIST  BEGIN
         GETMAIN EU,LV=8,A=16
*> BADLIST S604

*MODULE TOOMUCH
TOOMUCH  BEGIN
         GETMAIN EC,LV=5000000,A=AT
         SHOW  (15)
         GETMAIN RC,LV=X'7FFFFFFF'
         SHOW  (15)
         GETMAIN EU,LV=5000000,A=AT
AT       DS    F
*> 4
*> 4
*> TOOMUCH S804
*MODULE GREEDY
GREEDY   BEGIN
MORE     GETMAIN R,LV=3000
         B     MORE
*> GREEDY S80A

*MODULE VARIABLE
* All of the region but the blocks of the module and the work areas.
VARIABLE BEGIN
         GETMAIN VU,LA=MODEST,A=AT
         SHOW  AT+4
         FREEMAIN V,A=AT
         GETMAIN VC,LA=BOUNDS,A=AT
         L     2,AT+4
         SRL   2,13
         SHOW  (2)
         GETMAIN VC,LA=BOUNDS,A=OTHER
         SHOW  (15)
         FREEMAIN V,A=AT
         GETMAIN VC,LA=BOUNDS,A=OTHER
         LR    2,15
         FINISH (2)
MODEST   DC    F'8,100'
BOUNDS   DC    F'8192,16000000'
AT       DS    2F
OTHER    DS    2F
*> 68
*> 1FF
*> 4
*> VARIABLE RC 0

*MODULE LISTS RENT
* A list gets all its areas or none.
LISTS    BEGIN
         GETMAIN LC,LA=TOOLONG,A=WORK,SP=1,MF=(E,WORK+16)
         SHOW  (15)
         GETMAIN LU,LA=FITTING,MF=(E,WORK+16)
         FREEMAIN L,MF=(E,WORK+16)
         MVC   WORK+16(10),MODEL
         GETMAIN A=WORK,MF=(E,WORK+16)
         SHOW  (15)
         GETMAIN RU,LV=24,BNDRY=PAGE
         LR    2,1
         SLL   2,20
         FINISH (2)
TOOLONG  DC    A(3000000),X'80',AL3(3000000)
FITTING  DC    A(3000000),X'80',AL3(16)
MODEL    GETMAIN EC,LV=3000000,MF=L
*> 4
*> 0
*> LISTS RC 0

*MODULE HOLES
* Fills the region, frees every other area, and gets as many again.
HOLES    BEGIN
         SR    2,2
FILL     GETMAIN RC,LV=512
         LTR   15,15
         BNZ   FULL
         ST    2,0(0,1)
         LR    2,1
         B     FILL
FULL     SR    3,3
THIN     L     4,0(0,2)
         FREEMAIN R,LV=512,A=(2)
         LA    3,1(0,3)
         LTR   4,4
         BZ    REFILL
         L     2,0(0,4)
         LTR   2,2
         BNZ   THIN
REFILL   GETMAIN R,LV=512
         BCT   3,REFILL
         FINISH
*> HOLES RC 0

*MODULE BUFFERS
BUFFERS  BEGIN
         GETPOOL BLOCK,2,100
         GETBUF BLOCK,2
         GETBUF BLOCK,3
         GETBUF BLOCK,4
         SHOW  (4)
         SR    3,2
         SHOW  (3)
         FREEBUF BLOCK,2
         GETBUF BLOCK,(4)
         SR    4,2
         SHOW  (4)
         FREEPOOL BLOCK
         FREEPOOL BLOCK
         FREEMAIN RC,LV=8,A=(2)
         SHOW  (15)
         BUILD WORK,3,16
         LA    2,WORK
         ST    2,BLOCK+20
         GETBUF BLOCK,3
         SR    3,2
         SHOW  (3)
         BUILD WORK,300,16
BLOCK    DC    24F'0'
*> 0
*> 68
*> 0
*> 4
*> 8
*> BUFFERS S2FF
