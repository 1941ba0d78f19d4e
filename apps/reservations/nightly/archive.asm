* RESARCH: writes flown flights and their bookings to the archive, from
* one view of the files. It changes nothing; RESPURGE does that.
*
* In:   PARM, the last day to archive; it must be below 0.
* Out:  ARCHIVE, lines of text; FLOWN, the key of each flight.
* Uses: R4 and R5 for locators, R6 the next booking of a chain.
         COPY  LAYOUTS
*
RESARCH  MODULE FIRST=JOB
         PERFORM START_JOB
         PERFORM READ_DAY
         IF    (C,R1,GE,TXDATE)
           DECLINE 'ONLY DAYS BEFORE THE BUSINESS DATE CAN BE PURGED'
         ENDIF
         STH   R1,LAST_DAY
         OPEN  (ARCHIVE,(OUTPUT),FLOWN,(OUTPUT))
         MVC   CX_PRINTER,=A(ARCHIVER)
         MFVIEW
         PERFORM READ_SECRET
         DO    INF
           MFBROWSE FLIGHTS,AREA=FL_RECORD,LENGTH=FL_ROOM,FROM=NEXT
           DOEXIT (LTR,R15,R15,NZ),OR,(CLC,FL_DATE,GT,LAST_DAY)
           PERFORM LIST_LEGS
           L     R1,CX_LEGS_END
           SH    R1,=Y(L'CX_LEGS)
           IF    (CLC,LAST_DAY,GE,0(R1))      Its last leg has flown
             PERFORM ARCHIVE_FLIGHT
           ENDIF
         ENDDO
         CLOSE (ARCHIVE,,FLOWN)
         MVC   CX_PRINTER,=A(PRINTER)
         TOTAL 'FLIGHTS ARCHIVED ',FLIGHT_COUNT
         TOTAL 'BOOKINGS ON THEM ',BOOKING_COUNT
         B     ACCEPT
*
ARCHIVE_FLIGHT ROUTINE
         TALLY FLIGHT_COUNT
         PUT   FLOWN,FL_KEY
         PUTS  'FLIGHT '
         PERFORM PUT_FLIGHT
         LH    R1,FL_DEPARTS
         PERFORM PUT_TIME
         LH    R1,FL_ARRIVES
         PERFORM PUT_TIME
         IF    (CLI,FL_STATUS,EQ,FL_CANCELLED)
           PUTS  ' CANCELLED'
         ENDIF
         PERFORM SAY
         L     R6,FL_LATEST
         DO    WHILE=(LTR,R3,R6,NZ)
           PERFORM READ_BOOKING
           DOEXIT (NZ)
           TALLY BOOKING_COUNT
           PERFORM MAKE_LOCATOR
           MVI   WK_STATE,WK_FILED
           MVI   CX_SHOW,SHOW_ALL
           INVOKE RESSHOW
           INVOKE RESHIST
           LA    R2,FL_KEY
           PERFORM FIND_PREVIOUS
           LR    R6,R3
         ENDDO
         ENDROUT
*
FLIGHT_COUNT DC F'0'
BOOKING_COUNT DC F'0'
LAST_DAY DS    H
ARCHIVER DS    18F              A CX_PRINTER
ARCHIVE  DCB   DDNAME=ARCHIVE,DSORG=PS,MACRF=PM,RECFM=VB,LRECL=164
FLOWN    DCB   DDNAME=FLOWN,DSORG=PS,MACRF=PM,RECFM=FB,LRECL=14
*
         COPY  JOB
         COPY  TIMES
         COPY  READING
         COPY  LOCATORS
         COPY  LEGS
         COPY  CHAINS
         ENDMOD
         END
