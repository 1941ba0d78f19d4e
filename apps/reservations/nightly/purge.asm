* RESPURGE: removes the flights that RESARCH has archived.
*
* The first pass takes each booking off the flight's chain in a unit of
* work of its own, so the files agree at every moment and the job can
* be stopped and run again. A booking goes with the last of its
* flights. The second pass deletes the flights, once through flights
* have let go of their legs.
*
* In:   FLOWN, the keys of the flights.
* Uses: R4 nonzero if the booking has another flight, R6 a count.
         COPY  LAYOUTS
*
RESPURGE MODULE FIRST=JOB
         PERFORM START_JOB
         MVC   EACH_FLIGHT,=A(EMPTY_CHAIN)
         PERFORM READ_FLOWN
         MVC   EACH_FLIGHT,=A(DELETE_FLIGHT)
         PERFORM READ_FLOWN
         TOTAL 'FLIGHTS PURGED ',FLIGHT_COUNT
         TOTAL 'FLIGHTS STILL IN USE ',KEPT_COUNT
         TOTAL 'BOOKINGS PURGED ',BOOKING_COUNT
         B     ACCEPT
*
* Performs the routine EACH_FLIGHT with each KEY.
READ_FLOWN ROUTINE
         OPEN  (FLOWN,(INPUT))
         DO    INF
           GET   FLOWN,KEY
           L     R15,EACH_FLIGHT
           BALR  R14,R15
         ENDDO
NO_MORE  CLOSE (FLOWN)
         ENDROUT
*
EMPTY_CHAIN ROUTINE
         DO    UNTIL=(LTR,R3,R3,Z)
           PERFORM BEGIN_UNIT
           SR    R6,R6          Bookings deleted
           XC    PREVIOUS,PREVIOUS
           LA    R2,KEY
           PERFORM HOLD_FLIGHT
           IF    (Z),AND,(CLC,FL_LATEST,NE,=F'0')
             PERFORM TAKE_OFF_CHAIN
           ENDIF
           PERFORM COMMIT_UNIT
           A     R6,BOOKING_COUNT
           ST    R6,BOOKING_COUNT
           L     R3,PREVIOUS
         ENDDO
         ENDROUT
*
TAKE_OFF_CHAIN ROUTINE
         L     R3,FL_LATEST
         PERFORM HOLD_BOOKING
         IF    (NZ)
           BROKEN 108           A chain leads to no booking
         ENDIF
         LA    R2,KEY
         PERFORM FIND_PREVIOUS
         ST    R3,PREVIOUS
         ST    R3,FL_LATEST
         PERFORM WRITE_FLIGHT
         SR    R4,R4
         LA    THIS,BK_ITEMS
         DO    WHILE=(CLI,IT_SIZE,NE,0)
           SELECT CLI,IT_TYPE,EQ
           WHEN  (IT_SEGMENT,IT_CANCELLED,IT_SEAT)
             IF    (CLC,SG_FLIGHT,NE,KEY)
               LA    R4,1
             ELSE
               IF    (CLI,IT_TYPE,NE,IT_CANCELLED)
                 INVOKE RESSTOCK,GIVE_BACK
               ENDIF
               IF    (CLI,IT_TYPE,NE,IT_SEGMENT)
                 PERFORM DROP_ITEM
                 ITERATE
               ENDIF
               MVI   IT_TYPE,IT_FLOWN
             ENDIF
           ENDSEL
           NEXTITEM
         ENDDO
         IF    (LTR,R4,R4,NZ)
           INVOKE RESFILE,BY_PURGE
         ELSE
           PERFORM DELETE_BOOKING
           LA    R6,1
         ENDIF
         ENDROUT
*
DELETE_BOOKING ROUTINE
         MFDELETE BOOKINGS,AREA=BK_RECORD
         LA    THIS,BK_ITEMS
         PERFORM UNINDEX_NAMES
         MVC   QU_BOOKING,BK_SERIAL
         DO    FROM=(R2,3)
           SR    R1,R1
           IC    R1,QUEUE_NUMBERS-1(R2)
           STH   R1,QU_NUMBER
           MFDELETE QUEUES,AREA=QU_RECORD
         ENDDO
         XC    BK_REVISION,BK_REVISION
         DO    INF
           MFBROWSE HISTORY,AREA=BK_RECORD,LENGTH=L'BK_HISTORY_KEY,    X
               MATCH=L'BK_SERIAL
           DOEXIT (CH,R15,NE,=H'8')    Found, and cut down to its key
           MFDELETE HISTORY,AREA=BK_RECORD
         ENDDO
         ENDROUT
QUEUE_NUMBERS DC AL1(SCHEDULE_QUEUE,TICKETING_QUEUE,WAITLIST_QUEUE)
*
* A flight on which a terminal still holds seats waits for another day.
DELETE_FLIGHT ROUTINE
         PERFORM BEGIN_UNIT
         LA    R6,KEPT_COUNT
         LA    R2,KEY
         PERFORM HOLD_FLIGHT
         IF    (Z),AND,(CLC,FL_LATEST,EQ,=F'0')
           PERFORM TEST_USE
           IF    (Z)
             MFDELETE FLIGHTS,AREA=FL_RECORD
             LA    R6,FLIGHT_COUNT
           ENDIF
         ENDIF
         PERFORM COMMIT_UNIT
         TALLY 0(,R6)
         ENDROUT
*
FLIGHT_COUNT DC F'0'
KEPT_COUNT DC  F'0'
BOOKING_COUNT DC F'0'
PREVIOUS DS    F
EACH_FLIGHT DS A
KEY      DS    XL14
FLOWN    DCB   DDNAME=FLOWN,DSORG=PS,MACRF=GM,RECFM=FB,LRECL=14,       X
               EODAD=NO_MORE
*
         COPY  JOB
         COPY  SALES
         COPY  USAGE
         COPY  CHAINS
         COPY  SPELLING
         COPY  UNINDEX
         ENDMOD
         END
