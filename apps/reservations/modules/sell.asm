* RESSELL: sells seats. Reenterable.
*
*   02Y1                  Seats, class and a line of availability
*   02Y1*                 And the line that it connects to
*   0AA1Y15JANJFKLAXNN2   Flight, class, date, airports and seats
*   02Y1LL                Waitlist; or LL in place of NN
*
* In:   CURSOR at the entry.
* Out:  a segment with status SS and its seats taken, or with LL.
* Uses: R4 the seats wanted, R5 the start of the operands, R6 a LINE.
         COPY  LAYOUTS
PARTY_LIMIT      EQU   99
*
* The segment is put together here, since its size depends on LL.
WANTED           EQU   CX_LOCAL,SG_SIZE
CONNECTING       EQU   CX_LOCAL+SG_SIZE,1
*
RESSELL  MODULE
         USING LINE,R6
         LA    THIS,WANTED
         MVC   SG_STATUS,=C'SS'
         MVI   CONNECTING,0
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
         STC   R4,SG_SEATS
         PERFORM SELL
         IF    (CLI,CONNECTING,NE,0)
           LA    THIS,WANTED
           LA    R6,LN_SIZE(,R6)
           PERFORM TAKE_LINE
           PERFORM SELL
         ENDIF
         OI    CX_FLAGS,CX_HOLD_STALE+CX_SHOW_LATER
         B     ACCEPT
*
* Adds WANTED to the booking.
SELL     ROUTINE
         LH    R1,WK_SEGMENTS
         IF    (CH,R1,GE,=Y(SEGMENT_LIMIT))
           DECLINE 'A BOOKING HAS AT MOST 16 SEGMENTS'
         ENDIF
         LA    R1,1(,R1)
         STH   R1,WK_SEGMENTS
         LA    R0,SG_SIZE
         IF    (CLI,SG_STATUS,EQ,C'L')
           LA    R0,SG_WAITING_SIZE
         ENDIF
         LA    R1,IT_SEGMENT
         PERFORM ADD_ITEM
         MVC   SG_FLIGHT(SG_TIMES-SG_FLIGHT),WANTED+SG_FLIGHT-ITEM
         LA    R2,SG_FLIGHT
         PERFORM HOLD_FLIGHT
         IF    (NZ)
           DECLINE 'NO SUCH FLIGHT ON THAT DATE BETWEEN THOSE AIRPORTS'
         ELSEIF (CLI,FL_STATUS,NE,FL_OPEN)
           DECLINE 'THAT FLIGHT HAS BEEN CANCELLED'
         ENDIF
         MVC   SG_TIMES,FL_TIMES
         IF    (CLI,FL_STOPS,EQ,0),AND,(CLI,SG_STATUS,EQ,C'S')
           LA    R1,SG_CLASS    The common case needs no other module
           PERFORM FIND_CLASS
           BNE   NO_CLASS
           PERFORM SEATS_LEFT
           CR    R0,R4
           BL    TOO_FEW
           LR    R3,R4
           PERFORM COUNT_SEATS
           OI    CX_FLAGS,CX_UNWRITTEN
         ELSE
           INVOKE RESSTOCK,TAKE
           L     R0,CX_LEFT
           LTR   R0,R0
           BM    NO_CLASS
           IF    (CR,R0,LT,R4),AND,(CLI,SG_STATUS,EQ,C'S')
             B     TOO_FEW
           ENDIF
         ENDIF
         ENDROUT
NO_CLASS DECLINE 'THE FLIGHT HAS NO SUCH CLASS'
TOO_FEW  DS    0H
         IF    (LTR,R0,R0,Z)
           DECLINE 'SOLD OUT IN THAT CLASS'
         ENDIF
         DECLINE 'NOT ENOUGH SEATS IN THAT CLASS'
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
         IF    (CLI,WK_LIST_KIND,NE,WK_FLIGHT_LIST)
           DECLINE 'SHOW AVAILABILITY FIRST, LIKE 115JANJFKLAX'
         ENDIF
         IF    (CH,R1,GT,WK_LINE_COUNT)
           DECLINE 'THE AVAILABILITY HAS NO SUCH LINE'
         ENDIF
         MH    R1,=Y(LN_SIZE)
         LA    R6,WK_LINES-LN_SIZE(R1)
         DO    INF
           IF    (CLI,0(CURSOR),EQ,C'*')
             LA    CURSOR,1(,CURSOR)
             IF    (CLI,LN_KIND,EQ,LN_INBOUND)
               MVI   CONNECTING,1
             ENDIF
           ELSE
             DOEXIT (CLC,0(2,CURSOR),NE,=C'LL')
             LA    CURSOR,2(,CURSOR)
             MVC   SG_STATUS,=C'LL'
           ENDIF
         ENDDO
         PERFORM TAKE_LINE
         ENDROUT
*
* In: R6. Out: SG_FLIGHT.
TAKE_LINE ROUTINE
         LA    R2,SG_FLIGHT
         LR    R3,R6
         PERFORM KEY_OF_LINE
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
           IF    (CLC,0(2,CURSOR),NE,=C'LL')
             MISTAKE 'NN AND THE NUMBER OF SEATS FOLLOW THE AIRPORTS'
           ENDIF
           MVC   SG_STATUS,=C'LL'
         ENDIF
         LA    CURSOR,2(,CURSOR)
         PERFORM READ_NUMBER
         LR    R4,R1
         ENDROUT
*
         DROP  R6
         COPY  SCANNING
         COPY  CALENDAR
         COPY  TRAVEL
         COPY  ITEMS
         COPY  SEATS
         COPY  SALES
         COPY  OFFERS
         ENDMOD
         END
