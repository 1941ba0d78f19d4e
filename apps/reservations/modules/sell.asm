* RESSELL: sells seats. Reenterable.
*
*   02Y1                  Seats, class and a line of availability
*   0AA1Y15JANJFKLAXNN2   Flight, class, date, airports and seats
*
* In:   CURSOR at the entry.
* Out:  the seats taken from inventory, and a segment with status SS.
* Uses: R4 the seats wanted, R5 the start of the operands.
         COPY  LAYOUTS
PARTY_LIMIT      EQU   99
*
RESSELL  MODULE
         LH    R1,WK_SEGMENTS
         IF    (CH,R1,GE,=Y(SEGMENT_LIMIT))
           DECLINE 'A BOOKING HAS AT MOST 16 SEGMENTS'
         ENDIF
         LA    R1,1(,R1)
         STH   R1,WK_SEGMENTS
         LA    R0,SG_SIZE
         LA    R1,IT_SEGMENT
         PERFORM ADD_ITEM
         LA    CURSOR,1(,CURSOR)
         PERFORM CHOOSE_FORM
         IF    (LTR,R4,R4,NZ)
           PERFORM READ_LINE_SELL
         ELSE
           PERFORM READ_DIRECT_SELL
         ENDIF
         PERFORM READ_END
         IF    (LTR,R4,R4,Z),OR,(CH,R4,GT,=Y(PARTY_LIMIT))
           MISTAKE 'THE NUMBER OF SEATS IS 1 TO 99'
         ENDIF
*
         PERFORM HOLD_FLIGHT
         IF    (NZ),OR,(CLI,FL_STATUS,NE,FL_OPEN)
           DECLINE 'NO SUCH FLIGHT ON THAT DATE BETWEEN THOSE AIRPORTS'
         ENDIF
         LA    R1,SG_CLASS
         PERFORM FIND_CLASS
         IF    (NE)
           DECLINE 'THE FLIGHT HAS NO SUCH CLASS'
         ENDIF
         PERFORM SEATS_LEFT
         IF    (CR,R0,LT,R4)
           IF    (LTR,R0,R0,Z)
             DECLINE 'SOLD OUT IN THAT CLASS'
           ENDIF
           DECLINE 'NOT ENOUGH SEATS IN THAT CLASS'
         ENDIF
         LR    R3,R4
         PERFORM COUNT_SEATS
         STC   R4,SG_SEATS
         MVC   SG_STATUS,=C'SS'
         MVC   SG_TIMES,FL_TIMES
         OI    CX_FLAGS,CX_HOLD_STALE+CX_SHOW_LATER
         B     ACCEPT
*
* Out: R4 is 1 for a sell from a line, else 0. A carrier may start with
* a digit too, but then a class follows the second number: compare
* 09Y12 with 09E12Y15JAN.
CHOOSE_FORM ROUTINE
         SR    R4,R4
         IF    (CLI,0(CURSOR),GE,C'0')
           LR    R5,CURSOR
           PERFORM READ_NUMBER
           IF    (CLI,0(CURSOR),NE,ENTRY_END)
             LA    CURSOR,1(,CURSOR)
           ENDIF
           PERFORM READ_NUMBER
           IF    (CLI,0(CURSOR),LT,C'A'),OR,(CLC,=C'LL',EQ,0(CURSOR))
             LA    R4,1
           ENDIF
           LR    CURSOR,R5
         ENDIF
         ENDROUT
*
* Out: SG_FLIGHT, SG_CLASS and R4.
READ_LINE_SELL ROUTINE
         PERFORM READ_NUMBER
         LR    R4,R1
         PERFORM READ_CLASS
         STC   R0,SG_CLASS
         PERFORM READ_NUMBER
         IF    (Z)
           MISTAKE 'A LINE NUMBER FOLLOWS THE CLASS'
         ENDIF
         CLC   0(2,CURSOR),=C'LL'
         BE    NO_WAITLISTS
         IF    (CLI,0(CURSOR),EQ,C'*')
           DECLINE 'CONNECTIONS ARE NOT OFFERED. SELL EACH FLIGHT'
         ENDIF
         IF    (CLI,WK_LIST_KIND,NE,WK_FLIGHT_LIST)
           DECLINE 'SHOW AVAILABILITY FIRST, LIKE 115JANJFKLAX'
         ENDIF
         IF    (CH,R1,GT,WK_LINE_COUNT)
           DECLINE 'THE AVAILABILITY HAS NO SUCH LINE'
         ENDIF
         MH    R1,=Y(L'WK_LINES)
         LA    R1,WK_LINES-L'WK_LINES(R1)
         MVC   SG_MARKET,WK_MARKET
         MVC   SG_DESIGNATOR,0(R1)
         LOADDATE R1,SG_DATE
         IF    (C,R1,LT,TXDATE) The lines were shown on an earlier day
           DECLINE 'THAT FLIGHT HAS LEFT'
         ENDIF
         ENDROUT
*
* Out: SG_FLIGHT, SG_CLASS and R4.
READ_DIRECT_SELL ROUTINE
         IF    (CLI,0(CURSOR),LT,C'A'),OR,(CLI,1(CURSOR),LT,C'A')
           MISTAKE 'SEATS OR A CARRIER FOLLOW THE 0'
         ENDIF
         MVC   SG_CARRIER(2),0(CURSOR)
         MVC   SG_CARRIER+2(2),=C'  '
         LA    CURSOR,2(,CURSOR)
         IF    (CLI,0(CURSOR),LE,C'Z'),AND,(CLI,0(CURSOR),GE,C'A')
           MVC   SG_CARRIER+2(1),0(CURSOR)
           LA    CURSOR,1(,CURSOR)
         ENDIF
         PERFORM READ_NUMBER
         IF    (Z)
           MISTAKE 'A FLIGHT NUMBER FOLLOWS THE CARRIER'
         ENDIF
         STH   R1,SG_NUMBER
         PERFORM READ_CLASS
         STC   R0,SG_CLASS
         PERFORM READ_MARKET
         MVC   SG_MARKET,FL_MARKET
         IF    (CLC,0(2,CURSOR),NE,=C'NN')
           CLC   0(2,CURSOR),=C'LL'
           BE    NO_WAITLISTS
           MISTAKE 'NN AND THE NUMBER OF SEATS FOLLOW THE AIRPORTS'
         ENDIF
         LA    CURSOR,2(,CURSOR)
         PERFORM READ_NUMBER
         LR    R4,R1
         ENDROUT
NO_WAITLISTS DECLINE 'WAITLISTS ARE NOT OFFERED'
*
         COPY  SCANNING
         COPY  CALENDAR
         COPY  TRAVEL
         COPY  ITEMS
         COPY  SEATS
         COPY  SALES
         ENDMOD
         END
