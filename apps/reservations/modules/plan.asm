* RESPLAN: works out the seat map of a cabin. Reenterable.
*
* A schedule gives only the number of seats in each cabin, so the rows
* follow from that: the cabins in order from row 1, each with a layout
* that suits its class and size. On a through flight a seat must be in
* the cabin on every leg, and is taken if it is taken on any.
*
* In:   THIS, a segment or a seat; R6 a PLAN.
* Out:  the PLAN, with no seats if the flight or its class is gone.
* Uses: R4 a layout, R5 the next leg.
         COPY  LAYOUTS
NARROW_LIMIT     EQU   300      Seats in a cabin with one aisle
OUR_CABIN        EQU   CX_LOCAL,4      Its top CLASS
FIRST_ROW        EQU   CX_LOCAL+4,4    Of a cabin, from 0
*
LAYOUT           DSECT
LY_HEADING       DS    CL12
LY_ABREAST       DS    F
LY_ROWS          DS    0H       The bits of a row with 0, 1, 2... seats
*
RESPLAN  MODULE
         USING PLAN,R6
         USING LAYOUT,R4
         MVC   PL_HEADING,=CL12' '
         XC    PL_SEATS,PL_SEATS
         XC    PL_TAKEN,PL_TAKEN
         MVC   FL_KEY,SG_FLIGHT
         MFREAD FLIGHTS,AREA=FL_RECORD,LENGTH=FL_ROOM
         LTR   R15,R15
         BNZ   ACCEPT
         MVI   PL_SEATS,X'FF'
         MVC   PL_SEATS+1(L'PL_SEATS-1),PL_SEATS
         PERFORM LIST_LEGS
         DO    UNTIL=(C,R5,GE,CX_LEGS_END)
           PERFORM NEXT_LEG
           MVC   FL_KEY,CX_LEG_KEY
           MFREAD FLIGHTS,AREA=FL_RECORD,LENGTH=FL_ROOM
           IF    (LTR,R15,R15,Z)
             LA    R1,SG_CLASS
             PERFORM FIND_CLASS
           ENDIF
           IF    (E)
             PERFORM FIND_CABIN
             PERFORM KEEP_ITS_SEATS
           ELSE
             XC    PL_SEATS,PL_SEATS
           ENDIF
           MVC   PL_MAP(L'SM_LEG),CX_LEG_KEY
           MFREAD SEATS,AREA=PL_MAP,LENGTH=SM_SIZE
           IF    (LTR,R15,R15,Z)
             OC    PL_TAKEN,PL_MAP+SM_ROWS-SEATMAP
           ENDIF
         ENDDO
         B     ACCEPT
*
* In: R2 a CLASS. Out: FIRST_ROW, R4 and R3 for its cabin.
FIND_CABIN ROUTINE
         USING CLASS,R2
         DO    WHILE=(CLC,CL_LETTER,NE,CL_CABIN)
           SH    R2,=Y(CL_SIZE)
         ENDDO
         ST    R2,OUR_CABIN
         XC    FIRST_ROW,FIRST_ROW
         LA    R2,FL_CLASSES
         DO    INF
           IF    (CLC,CL_LETTER,EQ,CL_CABIN)
             PERFORM CHOOSE_LAYOUT
             DOEXIT (C,R2,EQ,OUR_CABIN)
             LR    R1,R3
             A     R1,LY_ABREAST
             BCTR  R1,0
             SR    R0,R0
             D     R0,LY_ABREAST
             A     R1,FIRST_ROW
             ST    R1,FIRST_ROW
           ENDIF
           LA    R2,CL_SIZE(,R2)
         ENDDO
         ENDROUT
*
* In: R2 a cabin's top CLASS. Out: R3 its seats, R4 its layout.
CHOOSE_LAYOUT ROUTINE
         PERFORM CABIN_SEATS
         LR    R3,R1
         SELECT CLI,CL_LETTER,EQ
         WHEN  (C'F',C'A',C'P',C'R',C'J',C'C',C'D')
           LA    R4,PREMIUM
         OTHRWISE
           LA    R4,NARROW
           IF    (CH,R3,GT,=Y(NARROW_LIMIT))
             LA    R4,WIDE
           ENDIF
         ENDSEL
         ENDROUT
         DROP  R2
*
* In: what FIND_CABIN gives. Strikes all other seats from the plan.
KEEP_ITS_SEATS ROUTINE LEAF
         MVC   PL_HEADING,LY_HEADING
         SR    R15,R15          The row
         LA    R2,PL_SEATS
         DO    FROM=(R0,ROW_LIMIT)
           SR    R1,R1          Its seats
           IF    (C,R15,GE,FIRST_ROW)
             L     R1,LY_ABREAST
             IF    (CR,R3,LT,R1)
               LR    R1,R3
             ENDIF
           ENDIF
           SR    R3,R1
           AR    R1,R1
           LA    R1,LY_ROWS(R1)
           NC    0(2,R2),0(R1)
           LA    R2,2(,R2)
           LA    R15,1(,R15)
         ENDDO
         ENDROUT
*
         DS    0F
PREMIUM  DC    CL12'AC DF',F'4',X'0000,8000,A000,B000,B400'
         DS    0F
NARROW   DC    CL12'ABC DEF',F'6',X'0000,8000,C000,E000,F000,F800,FC00'
         DS    0F
WIDE     DC    CL12'ABC DEFG HJK',F'10',X'0000,8000,C000,E000,F000'
         DC    X'F800,FC00,FE00,FF00,FF80,FFC0'
*
         COPY  SEATS
         COPY  CABINS
         COPY  LEGS
         ENDMOD
         END
