* RESAVAIL: shows the flights of a market and their seats. Reenterable.
*
*   115JANJFKLAX   115JANJFKLAX2P   115JANJFKLAX-Y   1*
*
* Direct flights come first, by time of departure, and connections are
* looked for only once they have run out. An insertion sort keeps the
* offers that belong on the page. The work depends on one day's flights
* at the airports concerned, not on the size of the schedule.
*
* In:   CURSOR at the entry.
* Out:  numbered lines, which the work area remembers for a sell.
* Uses: R4 the SEARCH, R5 a slot or a leg, R6 a count.
         COPY  LAYOUTS
PAGE_LINES       EQU   8        A connection may make it one more
SEATS_SHOWN      EQU   9        At most
READ_LIMIT       EQU   5000     Records that one entry looks through
LEAST_WAIT       EQU   45       Minutes, between connecting flights
MOST_WAIT        EQU   8*60
EMPTY            EQU   X'FF'    Starts a rank above all others
*
* A direct flight or a connection.
SLOT             DSECT
SL_RANK          DS    0XL14
SL_CONNECTS      DS    H        0 or 1
SL_DEPARTS       DS    H
SL_FIRST         DS    XL(LN_SIZE)     A LINE
SL_SECOND        DS    XL(LN_SIZE)
SL_SIZE          EQU   *-SLOT
*
SEARCH           DSECT
OFFER            DS    0XL(SL_SIZE)    The SLOT being considered
OF_RANK          DS    0XL14
OF_CONNECTS      DS    H
OF_DEPARTS       DS    H
OF_FIRST         DS    XL(LN_SIZE)
OF_SECOND        DS    XL(LN_SIZE)
SLOTS            DS    (PAGE_LINES)XL(SL_SIZE)
LAST_SLOT        DS    XL(SL_SIZE)     In use if there is another page
READS_END        DS    F        CX_EFFORT at which to stop
DAY_START        DS    F        In minutes: 0, or those of one day
SOONEST          DS    F        The onward flight may leave from then
LATEST           DS    F        And until then
VIA              DS    CL3
NEXT_ORIGIN      DS    CL3      No airport from VIA up to it will do
INBOUND          DS    XL14     The key of the flight to VIA
HEADER           DS    XL(FL_HEADER_SIZE)     Of a through flight
KIND             DS    X        The LN_KIND being shown
SEATS            DS    XL(2*26+1)      Letters and digits; 0 ends them
SEARCH_SIZE      EQU   *-SEARCH
*
RESAVAIL MODULE
         USING SEARCH,R4
         USING SLOT,R5
         LA    CURSOR,1(,CURSOR)
         IF    (CLI,0(CURSOR),EQ,C'*')
           LA    CURSOR,1(,CURSOR)
           IF    (CLI,WK_LIST_KIND,NE,WK_FLIGHT_LIST)
             DECLINE 'SHOW AVAILABILITY FIRST, LIKE 115JANJFKLAX'
           ENDIF
         ELSE
           PERFORM READ_REQUEST
         ENDIF
         PERFORM READ_END
         GETMAIN R,LV=SEARCH_SIZE
         LR    R4,R1
         MVI   SLOTS,EMPTY
         MVC   SLOTS+1((PAGE_LINES+1)*SL_SIZE-1),SLOTS
         L     R1,CX_EFFORT
         AH    R1,=Y(READ_LIMIT)
         ST    R1,READS_END
         PERFORM FIND_DIRECT
         IF    (CLI,LAST_SLOT,EQ,EMPTY)
           PERFORM FIND_CONNECTIONS
         ENDIF
         IF    (CLI,SLOTS,EQ,EMPTY)
           IF    (CLC,WK_LINE_COUNT,NE,=H'0')
             DECLINE 'NO MORE FLIGHTS'
           ENDIF
           DECLINE 'NO FLIGHTS MATCH'
         ENDIF
         PERFORM SHOW_PAGE
         FREEMAIN R,LV=SEARCH_SIZE,A=(R4)
         B     ACCEPT
*
* Starts a new list in the work area.
READ_REQUEST ROUTINE
         PERFORM CLEAR_LIST
         MVI   WK_LIST_KIND,WK_FLIGHT_LIST
         PERFORM READ_MARKET
         MVC   WK_MARKET,FL_MARKET
         IF    (CLI,0(CURSOR),GE,C'0')
           PERFORM READ_TIME
           STH   R3,WK_EARLIEST
         ENDIF
         IF    (CLI,0(CURSOR),EQ,C'-')
           LA    CURSOR,1(,CURSOR)
           PERFORM READ_CLASS
           STC   R0,WK_CLASS
         ENDIF
         ENDROUT
*
* A time such as 2P, 1130A or 1400. Out: R3 in minutes.
READ_TIME ROUTINE
         PERFORM READ_NUMBER
         LR    R3,R1            Hours
         SR    R2,R2            Minutes
         IF    (CH,R0,GT,=H'2')
           D     R2,=F'100'
         ENDIF
         IF    (CLI,0(CURSOR),EQ,C'A'),OR,(CLI,0(CURSOR),EQ,C'P')
           CH    R3,=H'12'
           BH    BAD_TIME
           IF    (E)
             SR    R3,R3
           ENDIF
           IF    (CLI,0(CURSOR),EQ,C'P')
             LA    R3,12(,R3)
           ENDIF
           LA    CURSOR,1(,CURSOR)
         ENDIF
         CH    R3,=H'23'
         BH    BAD_TIME
         CH    R2,=H'59'
         BH    BAD_TIME
         MH    R3,=H'60'
         AR    R3,R2
         ENDROUT
BAD_TIME MISTAKE 'THE TIME IS NOT LIKE 2P, 1130A OR 1400'
*
* Reads the flight after FL_KEY that agrees with it for R2 bytes. Out:
* condition code zero if there is one, and the entry may still look.
BROWSE   ROUTINE
         L     R15,CX_EFFORT
         LA    R15,1(,R15)
         ST    R15,CX_EFFORT
         IF    (C,R15,LE,READS_END)
           MFBROWSE FLIGHTS,AREA=FL_RECORD,LENGTH=FL_ROOM,FROM=NEXT,   X
               MATCH=(R2)
         ENDIF
         LTR   R15,R15
         ENDROUT
*
* The same within FL_MARKET.
NEXT_FLIGHT ROUTINE LEAF
         LA    R2,L'FL_MARKET
         B     BROWSE
*
FIND_DIRECT ROUTINE
         XC    OFFER,OFFER
         MVC   FL_MARKET,WK_MARKET
         XC    FL_DESIGNATOR,FL_DESIGNATOR
         DO    INF
           PERFORM NEXT_FLIGHT
           DOEXIT (NZ)
           PERFORM CONSIDER_FLIGHT
           IF    (NZ)
             PERFORM INSERT_OFFER
           ENDIF
         ENDDO
         ENDROUT
*
* Starts OFFER with FL_RECORD. Out: condition code nonzero if it would
* be on the page.
CONSIDER_FLIGHT ROUTINE
         MVC   OF_DEPARTS,FL_DEPARTS
         MVC   OF_FIRST(L'LN_DESIGNATOR),FL_DESIGNATOR
         IF    (CLI,FL_STATUS,NE,FL_OPEN),OR,                          X
               (CLC,FL_DEPARTS,LT,WK_EARLIEST),OR,                     X
               (CLC,OF_RANK,LE,WK_AFTER),OR,(CLC,OF_RANK,GT,LAST_SLOT)
           SR    R0,R0
         ELSEIF (CLI,WK_CLASS,EQ,0)
           LTR   R4,R4          Full flights too, for their waitlists
         ELSE
           PERFORM TEST_SEATS
         ENDIF
         ENDROUT
*
INSERT_OFFER ROUTINE LEAF
         LA    R5,LAST_SLOT
         LA    R2,SLOTS
         DO    WHILE=(CR,R5,GT,R2)
           LR    R1,R5
           SH    R1,=Y(SL_SIZE)
           DOEXIT (CLC,OF_RANK,GT,0(R1))
           MVC   SLOT(SL_SIZE),0(R1)
           LR    R5,R1
         ENDDO
         MVC   SLOT(SL_SIZE),OFFER
         ENDROUT
*
* Steps from one airport that the origin serves to the next, and looks
* closer only at those with flights to the destination. A look that
* fails shows the next airport with any flights, so those between are
* passed over.
FIND_CONNECTIONS ROUTINE
         MVI   OF_CONNECTS+1,1
         MVI   OF_FIRST+LN_KIND-LINE,LN_INBOUND
         XC    VIA,VIA
         XC    NEXT_ORIGIN,NEXT_ORIGIN
         DO    INF
           MVC   FL_MARKET,WK_MARKET
           MVC   FL_DESTINATION,NEXT_ORIGIN
           XC    FL_DESIGNATOR,FL_DESIGNATOR
           IF    (CLC,NEXT_ORIGIN,EQ,VIA)
             MVI   FL_CARRIER,X'FF'    Past the flights to VIA
           ENDIF
           LA    R2,FL_DESTINATION-FL_KEY
           PERFORM BROWSE
           DOEXIT (NZ)
           MVC   VIA,FL_DESTINATION
           MVC   NEXT_ORIGIN,=3X'FF'
           SR    R1,R1
           PERFORM LOOK_ONWARD
           IF    (NZ)
             LA    R1,1
             PERFORM LOOK_ONWARD
           ENDIF
           IF    (Z)
             PERFORM CONNECT_VIA
           ENDIF
         ENDDO
         ENDROUT
*
* In: R1 days after the date asked for. Lowers NEXT_ORIGIN. Out:
* condition code zero if VIA has a flight to the destination that day.
LOOK_ONWARD ROUTINE
         PERFORM START_ONWARD
         LA    R2,L'FL_DATE
         PERFORM BROWSE
         IF    (Z)
           IF    (CLC,FL_ORIGIN,LT,NEXT_ORIGIN)
             MVC   NEXT_ORIGIN,FL_ORIGIN
           ENDIF
           IF    (CLC,FL_ORIGIN,EQ,VIA)
             CLC   FL_DESTINATION,WK_MARKET+FL_DESTINATION-FL_MARKET
           ENDIF
         ENDIF
         ENDROUT
*
* In: R1 days after the date asked for. Out: FL_KEY just before that
* day's flights from VIA to the destination.
START_ONWARD ROUTINE LEAF
         MVC   FL_MARKET,WK_MARKET
         AH    R1,FL_DATE
         STH   R1,FL_DATE
         MVC   FL_ORIGIN,VIA
         XC    FL_DESIGNATOR,FL_DESIGNATOR
         ENDROUT
*
* Pairs each flight to VIA with the first that goes on and has seats.
CONNECT_VIA ROUTINE
         MVC   OF_FIRST+LN_VIA-LINE(L'VIA),VIA
         MVC   FL_MARKET,WK_MARKET
         MVC   FL_DESTINATION,VIA
         XC    FL_DESIGNATOR,FL_DESIGNATOR
         DO    INF
           PERFORM NEXT_FLIGHT
           DOEXIT (NZ)
           PERFORM CONSIDER_FLIGHT
           IF    (NZ),AND,(CLC,FL_ARRIVES,NE,=H'-1')
             MVC   INBOUND,FL_KEY
             LH    R1,FL_ARRIVES
             AH    R1,=Y(LEAST_WAIT)
             ST    R1,SOONEST
             AH    R1,=Y(MOST_WAIT-LEAST_WAIT)
             ST    R1,LATEST
             XC    OF_SECOND,OF_SECOND
             SR    R6,R6
             PERFORM FIND_ONWARD
             LA    R6,1
             PERFORM FIND_ONWARD
             IF    (CLI,OF_SECOND,NE,0)
               PERFORM INSERT_OFFER
             ENDIF
             MVC   FL_KEY,INBOUND
           ENDIF
         ENDDO
         ENDROUT
*
* In: R6 the day, 0 or 1. Each flight found lowers LATEST.
FIND_ONWARD ROUTINE
         LR    R1,R6
         MH    R1,=Y(DAY_MINUTES)
         ST    R1,DAY_START
         C     R1,LATEST
         BHR   R14
         LR    R1,R6
         PERFORM START_ONWARD
         DO    INF
           PERFORM NEXT_FLIGHT
           DOEXIT (NZ)
           LH    R1,FL_DEPARTS
           A     R1,DAY_START
           IF    (C,R1,GE,SOONEST),AND,(C,R1,LE,LATEST),AND,           X
               (CLI,FL_STATUS,EQ,FL_OPEN)
             PERFORM TEST_SEATS
             IF    (NZ)
               LH    R1,FL_DEPARTS
               A     R1,DAY_START
               BCTR  R1,0
               ST    R1,LATEST
               MVC   OF_SECOND(L'LN_DESIGNATOR),FL_DESIGNATOR
               MVC   OF_SECOND+LN_VIA-LINE(L'VIA),VIA
               LA    R1,LN_ONWARD(,R6)
               STC   R1,OF_SECOND+LN_KIND-LINE
             ENDIF
           ENDIF
         ENDDO
         ENDROUT
*
* Out: condition code nonzero if FL_RECORD has a seat in the class
* asked for or, without one, in any.
TEST_SEATS ROUTINE
         PERFORM LIST_SEATS
         LA    R1,SEATS
         DO    WHILE=(CLI,0(R1),NE,0)
           DOEXIT (CLI,1(R1),NE,C'0')
           LA    R1,2(,R1)
         ENDDO
         ENDROUT
*
* Out: SEATS for FL_RECORD, of which only the header is kept. Changes
* R5.
LIST_SEATS ROUTINE
         IF    (CLI,FL_STOPS,EQ,0)
           PERFORM LIST_CLASSES
           PERFORM LOWER_SEATS
         ELSE
           MVC   HEADER,FL_RECORD
           MVI   SEATS,0
           PERFORM LIST_LEGS
           DO    UNTIL=(C,R5,GE,CX_LEGS_END)
             PERFORM NEXT_LEG
             MVC   FL_KEY,CX_LEG_KEY
             MFREAD FLIGHTS,AREA=FL_RECORD,LENGTH=FL_ROOM
             IF    (LTR,R15,R15,NZ)
               MVI   FL_CLASS_COUNT,0
             ENDIF
             LA    R1,CX_LEGS+L'CX_LEGS
             IF    (CR,R5,EQ,R1)
               PERFORM LIST_CLASSES
             ENDIF
             PERFORM LOWER_SEATS
             L     R1,CX_EFFORT
             LA    R1,1(,R1)
             ST    R1,CX_EFFORT
           ENDDO
           MVC   FL_RECORD(FL_HEADER_SIZE),HEADER
         ENDIF
         ENDROUT
*
LIST_CLASSES ROUTINE LEAF
         LA    R1,SEATS
         LA    R2,FL_CLASSES
         SR    R3,R3
         IC    R3,FL_CLASS_COUNT
         DO    WHILE=(SH,R3,=H'1',NM)
           IF    (CLI,WK_CLASS,EQ,0),OR,(CLC,WK_CLASS,EQ,0(R2))
             MVC   0(1,R1),0(R2)
             MVI   1(R1),C'0'+SEATS_SHOWN
             LA    R1,2(,R1)
           ENDIF
           LA    R2,CL_SIZE(,R2)
         ENDDO
         MVI   0(R1),0
         ENDROUT
*
* Lowers SEATS to what the leg in FL_RECORD has. Changes THIS.
LOWER_SEATS ROUTINE
         LA    THIS,SEATS
         DO    WHILE=(CLI,0(THIS),NE,0)
           LR    R1,THIS
           PERFORM SEATS_ON_SALE
           AH    R0,=Y(C'0')
           SR    R1,R1
           IC    R1,1(,THIS)
           IF    (CR,R0,LT,R1)
             STC   R0,1(,THIS)
           ENDIF
           LA    THIS,2(,THIS)
         ENDDO
         ENDROUT
*
SHOW_PAGE ROUTINE
         PERFORM SHOW_HEADING
         IF    (CLC,WK_LINE_COUNT,GT,=Y(LIST_LIMIT-PAGE_LINES-1))
           XC    WK_LINE_COUNT,WK_LINE_COUNT
         ENDIF
         LA    R6,PAGE_LINES
         AH    R6,WK_LINE_COUNT
         DO    WHILE=(CH,R6,GT,WK_LINE_COUNT)
           DOEXIT (CLI,SLOTS,EQ,EMPTY)
           MVC   OFFER,SLOTS
           MVC   SLOTS(PAGE_LINES*SL_SIZE),SLOTS+SL_SIZE
           MVI   LAST_SLOT,EMPTY
           MVC   WK_AFTER,OF_RANK
           LA    R3,OF_FIRST
           PERFORM SHOW_LINE
           IF    (CLI,OF_SECOND,NE,0)
             LA    R3,OF_SECOND
             PERFORM SHOW_LINE
           ENDIF
         ENDDO
         IF    (CLI,SLOTS,NE,EMPTY)
           PUTS  'MORE: 1*'
           PERFORM SAY
         ENDIF
         ENDROUT
*
SHOW_HEADING ROUTINE
         MVC   FL_MARKET,WK_MARKET
         LOADDATE R1,FL_DATE
         PERFORM PUT_DATE
         LOADDATE R3,FL_DATE
         SR    R2,R2
         D     R2,=F'7'
         SLL   R2,2
         LA    R2,WEEKDAYS(R2)
         PUTS  0(R2),4
         PUTS  ' '
         PUTS  FL_ORIGIN,3
         PUTS  '-'
         PUTS  FL_DESTINATION,3
         PERFORM SAY
         ENDROUT
WEEKDAYS DC    C' THU FRI SAT SUN MON TUE WED'   From 1 January 1970
*
* Shows the LINE at R3 with the next number, and remembers it.
SHOW_LINE ROUTINE
         LH    R1,WK_LINE_COUNT
         LR    R2,R1
         MH    R2,=Y(LN_SIZE)
         LA    R2,WK_LINES(R2)
         MVC   0(LN_SIZE,R2),0(R3)
         MVC   KIND,LN_KIND-LINE(R3)
         LA    R1,1(,R1)
         STH   R1,WK_LINE_COUNT
         PUTNUM WIDTH=2
         LA    R2,FL_KEY
         PERFORM KEY_OF_LINE
         MFREAD FLIGHTS,AREA=FL_RECORD,LENGTH=FL_ROOM
         PUTS  ' '
         PUTS  FL_CARRIER,3
         LH    R1,FL_NUMBER
         PUTNUM WIDTH=4
         PERFORM LIST_SEATS
         LA    R2,SEATS
         DO    WHILE=(CLI,0(R2),NE,0)
           PUTS  ' '
           PUTS  0(R2),2
           LA    R2,2(,R2)
         ENDDO
         PUTS  ' '
         PUTS  FL_ORIGIN,6
         LH    R1,FL_DEPARTS
         PERFORM PUT_TIME
         LH    R1,FL_ARRIVES
         PERFORM PUT_TIME
         SR    R1,R1
         IC    R1,FL_STOPS
         IF    (LTR,R1,R1,NZ)
           PUTS  ' '
           PUTNUM
           PUTS  ' STOP'
           IF    (CLI,FL_STOPS,GT,1)
             PUTS  'S'
           ENDIF
         ENDIF
         IF    (CLI,KIND,EQ,LN_INBOUND)
           PUTS  ' CONNECTS'
         ELSEIF (CLI,KIND,EQ,LN_NEXT_DAY)
           PUTS  ' '
           LOADDATE R1,FL_DATE
           PERFORM PUT_DATE
         ENDIF
         PERFORM SAY
         ENDROUT
*
         COPY  SCANNING
         COPY  CALENDAR
         COPY  TRAVEL
         COPY  LINES
         COPY  TIMES
         COPY  ITEMS
         COPY  SEATS
         COPY  LEGS
         COPY  OFFERS
         ENDMOD
         END
