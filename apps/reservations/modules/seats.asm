* RESSEATS: seat maps and assignments. Reenterable.
*
*   4G1*                     The map of segment 1's cabin
*   4G1/12A  4G1/12A12B      Its seats, in place of any that it had
*   4G1/12AB                 The same row again need not be named
*   4GX1                     Release them
*
* A seat is taken at once and belongs to the terminal's hold until the
* end, just as a sale does.
*
* In:   CURSOR at the entry.
* Uses: R4 a count or a row, R5 a place in the heading, R6 the PLAN.
         COPY  LAYOUTS
SEGMENT          EQU   CX_LOCAL,SEAT_SIZE     Its start, as an ITEM
SALE             EQU   SEGMENT+SG_SALE-ITEM,L'SG_SALE
PARTY            EQU   SEGMENT+SG_SEATS-ITEM,1
SEAT             EQU   SEGMENT+SG_SEAT-ITEM,2
*
RESSEATS MODULE
         USING PLAN,R6
         IF    (CLI,1(CURSOR),NE,C'G')
           MISTAKE 'G FOLLOWS THE 4'
         ENDIF
         LA    CURSOR,2(,CURSOR)
         IF    (CLI,0(CURSOR),EQ,C'X')
           LA    CURSOR,1(,CURSOR)
           PERFORM READ_SEGMENT
           PERFORM READ_END
           MVC   SEGMENT,ITEM
           PERFORM VACATE_SEATS
           OI    CX_FLAGS,CX_HOLD_STALE+CX_SHOW_LATER
           B     ACCEPT
         ENDIF
         PERFORM READ_SEGMENT
         MVC   SEGMENT,ITEM
         GETMAIN R,LV=PL_SIZE
         LR    R6,R1
         SELECT CLI,0(CURSOR),EQ
         WHEN  (C'*')
           LA    CURSOR,1(,CURSOR)
           PERFORM READ_END
           PERFORM SHOW_MAP
         WHEN  (C'/')
           PERFORM ASSIGN_SEATS
           OI    CX_FLAGS,CX_HOLD_STALE+CX_SHOW_LATER
         OTHRWISE
           MISTAKE 'A STAR OR A SLASH FOLLOWS THE SEGMENT'
         ENDSEL
         FREEMAIN R,LV=PL_SIZE,A=(R6)
         B     ACCEPT
*
MAKE_PLAN ROUTINE
         LA    THIS,SEGMENT
         INVOKE RESPLAN
         IF    (OC,PL_SEATS,PL_SEATS,Z)
           DECLINE 'THAT CABIN HAS NO SEAT MAP'
         ENDIF
         ENDROUT
*
ASSIGN_SEATS ROUTINE
         SELECT CLC,SG_STATUS,EQ
         WHEN  (=C'LL',=C'HL',=C'UN',=C'NO')
           DECLINE 'THAT SEGMENT IS NOT CONFIRMED, SO IT HAS NO SEATS'
         ENDSEL
         PERFORM VACATE_SEATS
         PERFORM MAKE_PLAN
         SR    R4,R4
         IC    R4,PARTY
         MVI   SEAT,0
         LA    CURSOR,1(,CURSOR)
         DO    UNTIL=(E)
           PERFORM READ_SEAT
           IF    (SH,R4,=H'1',M)
             DECLINE 'THAT IS MORE SEATS THAN THE SEGMENT HAS'
           ENDIF
           PERFORM ASSIGN_SEAT
           IF    (CLI,0(CURSOR),EQ,C','),OR,(CLI,0(CURSOR),EQ,C'/')
             LA    CURSOR,1(,CURSOR)
           ENDIF
           PERFORM SKIP_BLANKS
         ENDDO
         ENDROUT
*
* Out: SEAT.
READ_SEAT ROUTINE
         PERFORM READ_NUMBER
         IF    (LTR,R0,R0,NZ)
           CH    R1,=Y(ROW_LIMIT)
           BH    NO_SUCH_SEAT
           STC   R1,SEAT
         ENDIF
         IF    (CLI,SEAT,EQ,0),OR,(CLI,0(CURSOR),LT,C'A'),OR,          X
               (CLI,0(CURSOR),GT,C'Z')
           MISTAKE 'A SEAT IS A ROW AND A LETTER, LIKE 12A'
         ENDIF
         LR    R2,CURSOR
         PERFORM FIND_PLACE
         BNE   NO_SUCH_SEAT
         LA    CURSOR,1(,CURSOR)
         ENDROUT
NO_SUCH_SEAT DECLINE 'THAT CABIN HAS NO SUCH SEAT'
*
* In: R2 the address of a letter. Out: the place in SEAT, and condition
* code equal if the letter has one.
FIND_PLACE ROUTINE LEAF
         DO    FROM=(R1,L'PLACES)
           LA    R3,PLACES-1(R1)
           IF    (CLC,0(1,R3),EQ,0(R2))
             BCTR  R1,0
             STC   R1,SEAT+1
             BR    R14
           ENDIF
         ENDDO
         ENDROUT
*
* A seat that the booking was giving up is still its own.
ASSIGN_SEAT ROUTINE
         LA    R1,PL_SEATS
         LA    R2,SEAT
         PERFORM TEST_SEAT
         BZ    NO_SUCH_SEAT
         LA    R3,IT_VACATING
         PERFORM FIND_OWN_SEAT
         IF    (E)
           PERFORM DROP_ITEM
           PERFORM ADD_SEAT
           MVC   SG_STATUS,=C'HK'
         ELSE
           LA    R1,PL_TAKEN
           LA    R2,SEAT
           PERFORM TEST_SEAT
           IF    (NZ)
             DECLINE 'THAT SEAT IS TAKEN'
           ENDIF
           AH    R0,0(,R1)
           STH   R0,0(,R1)
           PERFORM ADD_SEAT
           MVC   SG_STATUS,=C'SS'
           INVOKE RESSTOCK,TAKE
         ENDIF
         ENDROUT
*
ADD_SEAT ROUTINE
         LA    R0,SEAT_SIZE
         LA    R1,IT_SEAT
         PERFORM ADD_ITEM
         MVC   SG_SALE,SALE
         MVC   SG_SEAT,SEAT
         OI    WK_STATE,WK_UNSETTLED
         ENDROUT
*
* In: R3 a type. Out: THIS, and condition code equal if the booking has
* SEAT on this flight as such an item.
FIND_OWN_SEAT ROUTINE LEAF
         LA    THIS,BK_ITEMS
         DO    WHILE=(CLI,IT_SIZE,NE,0)
           EX    R3,COMPARE_TYPE
           IF    (E),AND,(CLC,SG_FLIGHT,EQ,SALE),AND,                  X
               (CLC,SG_STATUS,NE,=C'NO'),AND,(CLC,SG_SEAT,EQ,SEAT)
             BR    R14
           ENDIF
           NEXTITEM
         ENDDO
         LTR   THIS,THIS
         ENDROUT
COMPARE_TYPE CLI IT_TYPE,0
*
SHOW_MAP ROUTINE
         PERFORM MAKE_PLAN
         PUTS  'SEAT MAP '
         PERFORM PUT_SEGMENT
         PERFORM SAY
         PUTS  '    '
         PUTS  PL_HEADING,12
         PERFORM SAY
         SR    R4,R4
         DO    UNTIL=(CH,R4,EQ,=Y(ROW_LIMIT))
           LA    R1,0(R4,R4)
           LH    R0,PL_SEATS(R1)
           LA    R4,1(,R4)
           IF    (LTR,R0,R0,NZ)
             PERFORM SHOW_ROW
           ENDIF
         ENDDO
         PUTS  '. FREE  X TAKEN  * THIS BOOKING'
         PERFORM SAY
         ENDROUT
*
SHOW_ROW ROUTINE
         STC   R4,SEAT
         LR    R1,R4
         PUTNUM WIDTH=3
         PUTS  ' '
         LA    R5,PL_HEADING
         DO    UNTIL=(CR,R5,EQ,R1)
           MVI   0(OUT),C' '
           LR    R2,R5
           PERFORM FIND_PLACE
           IF    (E)
             PERFORM MARK_CELL
           ENDIF
           LA    OUT,1(,OUT)
           LA    R5,1(,R5)
           LA    R1,PL_HEADING+L'PL_HEADING
         ENDDO
         PERFORM SAY
         ENDROUT
*
* Puts the sign for SEAT at OUT.
MARK_CELL ROUTINE
         LA    R1,PL_SEATS
         LA    R2,SEAT
         PERFORM TEST_SEAT
         IF    (NZ)
           MVI   0(OUT),C'.'
           LA    R1,PL_TAKEN
           PERFORM TEST_SEAT
           IF    (NZ)
             MVI   0(OUT),C'X'
             LA    R3,IT_SEAT
             PERFORM FIND_OWN_SEAT
             IF    (E)
               MVI   0(OUT),C'*'
             ENDIF
           ENDIF
         ENDIF
         ENDROUT
*
         COPY  SCANNING
         COPY  SEGMENTS
         COPY  CALENDAR
         COPY  LINES
         COPY  TIMES
         COPY  ITEMS
         COPY  PLACES
         COPY  VACATING
         ENDMOD
         END
