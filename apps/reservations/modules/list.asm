* RESLIST: transaction FLIGHTS, the flights on sale. Reenterable.
*
* Lists the legs in key order from the business date for one year,
* which is as far as a date like 15JAN reaches, with the seats left in
* Y or, without that class, in the first.
*
* In:   nothing, or the last line of the previous reply.
* Out:  lines like AA 1 2013-01-15 JFK LAX 255; none at the end.
* Uses: R4 the first day that is out of reach, R6 a count.
         COPY  LAYOUTS
PAGE_LINES       EQU   500
LINE_LIMIT       EQU   80
*
RESLIST  MODULE FIRST=YES
         PERFORM READ_POSITION
         LOADDATE R1,FL_DATE
         IF    (C,R1,LT,TXDATE)
           XC    FL_KEY,FL_KEY
           MVC   FL_DATE,TXDATE+2
         ENDIF
         L     R1,TXDATE
         PERFORM YEAR_OF
         LR    R3,R0            The same place in the next year
         SRL   R3,2
         LA    R2,1(,R2)
         PERFORM DAY_NUMBER
         LR    R4,R1
         LA    R6,PAGE_LINES
         DO    WHILE=(LTR,R6,R6,P)
           MFBROWSE FLIGHTS,AREA=FL_RECORD,LENGTH=FL_ROOM,FROM=NEXT
           DOEXIT (LTR,R15,R15,NZ)
           LOADDATE R1,FL_DATE
           DOEXIT (CR,R1,GE,R4)
           IF    (CLI,FL_STATUS,EQ,FL_OPEN),AND,(CLI,FL_STOPS,EQ,0)
             PERFORM SHOW_FLIGHT
             BCTR  R6,0
           ENDIF
         ENDDO
         B     ACCEPT
*
* Out: FL_KEY from the message, or zeros.
READ_POSITION ROUTINE
         L     R2,TXINLEN
         CH    R2,=Y(LINE_LIMIT)
         BH    BAD_LINE
         IF    (LTR,R2,R2,P)
           L     R1,TXINPUT
           BCTR  R2,0
           EX    R2,MOVE_MESSAGE
           LA    CURSOR,CX_TEXT
           MVC   FL_CARRIER(4),=CL4' '
           MVC   FL_CARRIER(3),0(CURSOR)
           LA    CURSOR,3(,CURSOR)
           PERFORM SKIP_BLANKS
           PERFORM READ_NUMBER
           BZ    BAD_LINE
           STH   R1,FL_NUMBER
           PERFORM SKIP_BLANKS
           PERFORM READ_FULL_DATE
           STH   R1,FL_DATE
           IF    (CLI,0(CURSOR),NE,C' '),OR,(CLI,4(CURSOR),NE,C' ')
             B     BAD_LINE
           ENDIF
           MVC   FL_ORIGIN,1(CURSOR)
           MVC   FL_DESTINATION,5(CURSOR)
         ENDIF
         ENDROUT
MOVE_MESSAGE MVC CX_TEXT(0),0(R1)
BAD_LINE DECLINE 'SEND NOTHING, OR THE LAST LINE OF THE LAST REPLY'
*
* A date such as 2013-01-15. Out: R1 its day number.
READ_FULL_DATE ROUTINE
         PERFORM READ_NUMBER
         LR    R2,R1
         SH    R2,=H'1968'
         IF    (CH,R2,LT,=H'2'),OR,(CH,R2,GT,=Y(2099-1968))
           B     BAD_LINE
         ENDIF
         PERFORM READ_DATE_PART
         CH    R1,=H'12'
         BH    BAD_LINE
         SH    R1,=H'3'
         IF    (M)              January and February end the last year
           AH    R1,=H'12'
           BCTR  R2,0
         ENDIF
         MH    R1,=Y(MONTH_SIZE)
         LH    R3,MONTHS+MONTH_START(R1)
         PERFORM READ_DATE_PART
         CH    R1,=H'31'
         BH    BAD_LINE
         AR    R3,R1
         BCTR  R3,0
         PERFORM DAY_NUMBER
         ENDROUT
*
* A hyphen and a number above 0. Out: R1.
READ_DATE_PART ROUTINE
         CLI   0(CURSOR),C'-'
         BNE   BAD_LINE
         LA    CURSOR,1(,CURSOR)
         PERFORM READ_NUMBER
         BZ    BAD_LINE
         ENDROUT
*
SHOW_FLIGHT ROUTINE
         PUTS  FL_CARRIER,3
         IF    (CLI,FL_CARRIER+2,NE,C' ')
           PUTS  ' '
         ENDIF
         LH    R1,FL_NUMBER
         PUTNUM
         LOADDATE R1,FL_DATE
         PERFORM PUT_FULL_DATE
         PUTS  ' '
         PUTS  FL_ORIGIN,3
         PUTS  ' '
         PUTS  FL_DESTINATION,3
         PUTS  ' '
         LA    R1,=C'Y'
         PERFORM FIND_CLASS
         IF    (NE)
           LA    R2,FL_CLASSES
         ENDIF
         PERFORM SEATS_LEFT
         LR    R1,R0
         PUTNUM
         PERFORM SAY
         ENDROUT
*
         COPY  SCANNING
         COPY  CALENDAR
         COPY  LINES
         COPY  FULLDATE
         COPY  SEATS
         ENDMOD
         END
