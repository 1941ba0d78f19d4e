* RESTICK: enforces ticketing time limits.
*
* A booking whose limit is today or tomorrow goes on the ticketing
* queue. Once the limit has passed, its flights that have yet to leave
* are cancelled too. Bookings are found in a view of the file, and each
* is looked at again, held, before it is changed.
*
* Uses: R4 the limit, R5 the flights yet to leave, R6 a counter.
         COPY  LAYOUTS
WARNING_DAYS     EQU   1
*
RESTICK  MODULE FIRST=JOB
         PERFORM START_JOB
         MFVIEW
         PERFORM READ_SECRET
         DO    INF
           PERFORM NEXT_BOOKING
           DOEXIT (NZ)
           PERFORM TEST_LIMIT
           IF    (NH)
             MFVIEW SUSPEND
             PERFORM ENFORCE
             MFVIEW RESUME
           ENDIF
         ENDDO
         TOTAL 'BOOKINGS DUE ',DUE_COUNT
         TOTAL 'BOOKINGS CANCELLED ',CANCELLED_COUNT
         B     ACCEPT
*
* Out: R4, and condition code high unless the booking is due.
TEST_LIMIT ROUTINE LEAF
         SR    R4,R4
         SR    R5,R5
         LA    THIS,BK_ITEMS
         DO    WHILE=(CLI,IT_SIZE,NE,0)
           IF    (CLI,IT_TYPE,EQ,IT_TICKETING)
             LOADDATE R4,IT_TICKET_DATE
           ELSEIF (CLI,IT_TYPE,EQ,IT_SEGMENT),AND,                     X
               (CLC,SG_DATE,GE,TXDATE+2)
             LA    R5,1(,R5)
           ENDIF
           NEXTITEM
         ENDDO
         IF    (LTR,R4,R4,Z),OR,(LTR,R5,R5,Z)
           L     R4,=F'99999'
         ENDIF
         L     R1,TXDATE
         LA    R1,WARNING_DAYS(,R1)
         CR    R4,R1
         ENDROUT
*
ENFORCE  ROUTINE
         PERFORM BEGIN_UNIT
         SR    R6,R6
         L     R3,CX_SERIAL
         PERFORM HOLD_BOOKING
         PERFORM TEST_LIMIT
         IF    (NH)
           LA    R6,DUE_COUNT
           IF    (C,R4,LT,TXDATE)
             PERFORM CANCEL_FLIGHTS
             LA    R6,CANCELLED_COUNT
           ENDIF
           LA    R1,TICKETING_QUEUE
           PERFORM ENQUEUE
         ENDIF
         PERFORM COMMIT_UNIT
         IF    (LTR,R6,R6,NZ)
           TALLY 0(,R6)
           ST    R4,LIMIT
           PERFORM MAKE_LOCATOR
           PUTS  WK_LOCATOR,6
           PUTS  ' LIMIT'
           L     R1,LIMIT
           PERFORM PUT_FULL_DATE
           IF    (CLC,LIMIT,LT,TXDATE)
             PUTS  ' CANCELLED'
           ENDIF
           PERFORM SAY
         ENDIF
         ENDROUT
*
CANCEL_FLIGHTS ROUTINE
         LA    THIS,BK_ITEMS
         DO    WHILE=(CLI,IT_SIZE,NE,0)
           IF    (CLI,IT_TYPE,EQ,IT_SEGMENT),OR,                       X
               (CLI,IT_TYPE,EQ,IT_SEAT),ANDIF,(CLC,SG_DATE,GE,TXDATE+2)
             INVOKE RESSTOCK,GIVE_BACK
             IF    (CLI,IT_TYPE,EQ,IT_SEAT)
               PERFORM DROP_ITEM
               ITERATE
             ENDIF
             MVI   IT_TYPE,IT_CANCELLED
           ENDIF
           NEXTITEM
         ENDDO
         INVOKE RESFILE,BY_TIME_LIMIT
         ENDROUT
*
DUE_COUNT DC   F'0'
CANCELLED_COUNT DC F'0'
LIMIT    DS    F
*
         COPY  JOB
         COPY  SCANALL
         COPY  QUEUEING
         COPY  LOCATORS
         ENDMOD
         END
