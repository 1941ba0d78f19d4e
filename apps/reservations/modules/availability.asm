* RESAVAIL: shows the flights of a market and their seats. Reenterable.
*
*   115JANJFKLAX   115JANJFKLAX2P   115JANJFKLAX-Y   1*
*
* One browse reads the market, in the order of carriers. An insertion
* sort keeps the page of flights that leave first.
*
* In:   CURSOR at the entry.
* Out:  numbered lines, which the work area remembers for a sell.
* Uses: R4 the slots, R5 one of them, R6 a count.
         COPY  LAYOUTS
PAGE_LINES       EQU   8
SEATS_SHOWN      EQU   9        At most
RANK             EQU   CX_LOCAL,8      FL_DEPARTS and FL_DESIGNATOR
EMPTY            EQU   X'FF'    Starts a rank above all others
*
SLOT             DSECT
SL_RANK          DS    XL8
SL_FLIGHT        DS    XL(FL_ROOM)
SL_SIZE          EQU   *-SLOT
SLOTS_SIZE       EQU   (PAGE_LINES+1)*SL_SIZE   One more shows a rest
*
RESAVAIL MODULE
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
         GETMAIN R,LV=SLOTS_SIZE
         LR    R4,R1
         PERFORM FIND_FLIGHTS
         LR    R5,R4
         IF    (CLI,SL_RANK,EQ,EMPTY)
           IF    (CLC,WK_LINE_COUNT,NE,=H'0')
             DECLINE 'NO MORE FLIGHTS'
           ENDIF
           DECLINE 'NO FLIGHTS MATCH'
         ENDIF
         PERFORM SHOW_HEADING
         IF    (CLC,WK_LINE_COUNT,GT,=Y(LIST_LIMIT-PAGE_LINES))
           XC    WK_LINE_COUNT,WK_LINE_COUNT
         ENDIF
         DO    FROM=(R6,PAGE_LINES)
           DOEXIT (CLI,SL_RANK,EQ,EMPTY)
           PERFORM SHOW_FLIGHT
           LA    R5,SL_SIZE(,R5)
         ENDDO
         IF    (CLI,SL_RANK,NE,EMPTY)
           PUT   'MORE: 1*'
           PERFORM SAY
         ENDIF
         FREEMAIN R,LV=SLOTS_SIZE,A=(R4)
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
           STH   R3,WK_AFTER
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
* Fills the slots with the first flights after WK_AFTER.
FIND_FLIGHTS ROUTINE
         LR    R5,R4
         DO    FROM=(R6,PAGE_LINES+1)
           MVI   SL_RANK,EMPTY
           LA    R5,SL_SIZE(,R5)
         ENDDO
         MVC   FL_MARKET,WK_MARKET
         XC    FL_DESIGNATOR,FL_DESIGNATOR
         DO    FROM=(R6,BROWSE_LIMIT)
           MFBROWSE FLIGHTS,AREA=FL_RECORD,LENGTH=FL_ROOM,FROM=NEXT,   X
               MATCH=L'FL_MARKET
           DOEXIT (LTR,R15,R15,NZ)
           MVC   RANK(2),FL_DEPARTS
           MVC   RANK+2(6),FL_DESIGNATOR
           IF    (CLC,RANK,GT,WK_AFTER),AND,(CLI,FL_STATUS,EQ,FL_OPEN)
             PERFORM CONSIDER_FLIGHT
           ENDIF
         ENDDO
         ENDROUT
*
* Sorts FL_RECORD into the slots, if it has the seats asked for.
CONSIDER_FLIGHT ROUTINE
         LA    R0,1
         IF    (CLI,WK_CLASS,NE,0)
           LA    R1,WK_CLASS
           PERFORM FIND_CLASS
           IF    (E)
             PERFORM SEATS_LEFT
           ELSE
             SR    R0,R0
           ENDIF
         ENDIF
         LA    R5,PAGE_LINES*SL_SIZE(,R4)
         IF    (LTR,R0,R0,P),AND,(CLC,RANK,LT,SL_RANK)
           DO    WHILE=(CR,R5,GT,R4)
             LR    R1,R5
             SH    R1,=Y(SL_SIZE)
             DOEXIT (CLC,RANK,GT,0(R1))
             MVC   SLOT(SL_SIZE),0(R1)
             LR    R5,R1
           ENDDO
           MVC   SL_RANK,RANK
           MVC   SL_FLIGHT,FL_RECORD
         ENDIF
         ENDROUT
*
SHOW_HEADING ROUTINE
         LOADDATE R1,WK_MARKET
         PERFORM PUT_DATE
         LOADDATE R3,WK_MARKET
         SR    R2,R2
         D     R2,=F'7'
         SLL   R2,2
         LA    R2,WEEKDAYS(R2)
         PUT   0(R2),4
         PUT   ' '
         PUT   FL_ORIGIN,3
         PUT   '-'
         PUT   FL_DESTINATION,3
         PERFORM SAY
         ENDROUT
WEEKDAYS DC    C' THU FRI SAT SUN MON TUE WED'   From 1 January 1970
*
* Shows the flight in the slot as the next line, and remembers it.
SHOW_FLIGHT ROUTINE
         MVC   FL_RECORD(FL_ROOM),SL_FLIGHT
         MVC   WK_AFTER,SL_RANK
         LH    R1,WK_LINE_COUNT
         LR    R2,R1
         MH    R2,=Y(L'WK_LINES)
         LA    R2,WK_LINES(R2)
         MVC   0(L'WK_LINES,R2),FL_DESIGNATOR
         LA    R1,1(,R1)
         STH   R1,WK_LINE_COUNT
         PUTNUM WIDTH=2
         PUT   ' '
         PUT   FL_CARRIER,3
         LH    R1,FL_NUMBER
         PUTNUM WIDTH=4
         LA    R2,FL_CLASSES
         USING CLASS,R2
         DO    UNTIL=(CR,R2,GE,R1)
           IF    (CLI,WK_CLASS,EQ,0),OR,(CLC,WK_CLASS,EQ,CL_LETTER)
             PUT   ' '
             PUT   CL_LETTER,1
             PERFORM SEATS_LEFT
             LA    R1,SEATS_SHOWN
             IF    (CR,R0,LT,R1)
               LR    R1,R0
             ENDIF
             LA    R1,C'0'(,R1)
             STC   R1,0(,OUT)
             LA    OUT,1(,OUT)
           ENDIF
           LA    R2,CL_SIZE(,R2)
           LH    R1,FL_CLASS_COUNT
           MH    R1,=Y(CL_SIZE)
           LA    R1,FL_CLASSES(R1)
         ENDDO
         DROP  R2
         PUT   ' '
         PUT   FL_ORIGIN,6
         LH    R1,FL_DEPARTS
         PERFORM PUT_TIME
         LH    R1,FL_ARRIVES
         PERFORM PUT_TIME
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
         ENDMOD
         END
