* RESRECON: the last step of the reconciliation. Adds up the postings
* on each subject, and reports those whose two sides differ.
*
* In:   POSTINGS, sorted by PO_SUBJECT.
* Out:  return code 0, or 8 if there is a discrepancy.
* Uses: R4 the inventory's side, R5 that of bookings and holds.
         COPY  LAYOUTS
*
RESRECON MODULE FIRST=JOB
         PERFORM START_JOB
         MFVIEW
         PERFORM READ_SECRET
         MFVIEW END
         OPEN  (POSTINGS,(INPUT))
         XC    PO_SUBJECT,PO_SUBJECT
         SR    R4,R4
         SR    R5,R5
         DO    INF
           GET   POSTINGS,NEXT
           IF    (CLC,PO_SUBJECT,NE,NEXT)
             PERFORM CHECK_SUBJECT
           ENDIF
           MVC   PO_RECORD(PO_SIZE),NEXT
           A     R4,PO_RECORDED
           A     R5,PO_BOOKED
         ENDDO
NO_MORE  PERFORM CHECK_SUBJECT
         CLOSE (POSTINGS)
         TOTAL 'SEATS SOLD OR HELD, LEG BY LEG ',SEAT_COUNT
         TOTAL 'DISCREPANCIES ',FAULT_COUNT
         CLC   FAULT_COUNT,=F'0'
         BE    ACCEPT
         LA    R3,8
         B     END_STEP
*
* Clears R4 and R5.
CHECK_SUBJECT ROUTINE
         IF    (CLI,PO_KIND,EQ,PO_SALES)
           LR    R1,R5
           A     R1,SEAT_COUNT
           ST    R1,SEAT_COUNT
         ENDIF
         IF    (CR,R4,NE,R5)
           TALLY FAULT_COUNT
           STM   R4,R5,PO_RECORDED
           MVC   FL_KEY,PO_FLIGHT
           PERFORM PUT_FLIGHT
           PERFORM PUT_SUBJECT
           PUTS  ': INVENTORY '
           L     R1,PO_RECORDED
           IF    (LTR,R1,R1,M)
             PUTS  '-'
           ENDIF
           PUTNUM
           TOTAL ', BOOKINGS AND HOLDS ',PO_BOOKED
         ENDIF
         SR    R4,R4
         SR    R5,R5
         ENDROUT
*
PUT_SUBJECT ROUTINE
         SELECT CLI,PO_KIND,EQ
         WHEN  (PO_SALES)
           PUTS  ' CLASS '
           PUTS  PO_DETAIL,1
         WHEN  (PO_SEAT)
           PUTS  ' SEAT '
           LA    THIS,PO_DETAIL-(SG_SEAT-ITEM)
           PERFORM PUT_SEAT
         WHEN  (PO_WAITING)
           PUTS  ' WAITLIST'
         WHEN  (PO_USES)
           PUTS  ' THROUGH SALES'
         WHEN  (PO_LINK)
           PUTS  ' LINK TO '
           MVC   BK_SERIAL,PO_DETAIL
           PERFORM MAKE_LOCATOR
           PUTS  WK_LOCATOR,6
         ENDSEL
         ENDROUT
*
SEAT_COUNT DC  F'0'
FAULT_COUNT DC F'0'
         COPY  POSTING
NEXT     DS    XL(PO_SIZE)
POSTINGS DCB   DDNAME=POSTINGS,DSORG=PS,MACRF=GM,RECFM=FB,LRECL=28,    X
               EODAD=NO_MORE
*
         COPY  JOB
         COPY  TIMES
         COPY  PLACES
         COPY  DESCRIBE
         COPY  LOCATORS
         ENDMOD
         END
