* RESPOST: the first step of the reconciliation.
*
* From one view of the files it writes what bookings and holds say and
* what the inventory says, as postings. Sorted, those on one subject
* come together, so that no step needs a table of all flights.
*
* Out:  POSTINGS.
* Uses: R4 an amount or a row, R5 the next leg, R6 an end or a count.
         COPY  LAYOUTS
*
RESPOST  MODULE FIRST=JOB
         PERFORM START_JOB
         OPEN  (POSTINGS,(OUTPUT))
         MFVIEW
         PERFORM POST_BOOKINGS
         PERFORM POST_HOLDS
         XC    FL_KEY,FL_KEY
         DO    INF
           MFBROWSE FLIGHTS,AREA=FL_RECORD,LENGTH=FL_ROOM,FROM=NEXT
           DOEXIT (LTR,R15,R15,NZ)
           TALLY FLIGHT_COUNT
           MVC   PO_FLIGHT,FL_KEY
           PERFORM POST_SALES
           PERFORM POST_CHAIN
         ENDDO
         PERFORM POST_WAITLISTS
         PERFORM POST_SEAT_MAPS
         CLOSE (POSTINGS)
         TOTAL 'FLIGHTS ',FLIGHT_COUNT
         TOTAL 'BOOKINGS ',BOOKING_COUNT
         B     ACCEPT
*
* In: PO_SUBJECT, and R1 an amount from the inventory or from a
* booking. Clears PO_DETAIL.
POST_RECORDED ROUTINE LEAF
         ST    R1,PO_RECORDED
         B     WRITE_POSTING
POST_BOOKED ROUTINE LEAF
         ST    R1,PO_BOOKED
WRITE_POSTING ROUTINE
         IF    (LTR,R1,R1,NZ)
           PUT   POSTINGS,PO_RECORD
         ENDIF
         XC    PO_DETAIL(PO_SIZE-(PO_DETAIL-PO_RECORD)),PO_DETAIL
         ENDROUT
*
POST_BOOKINGS ROUTINE
         DO    INF
           PERFORM NEXT_BOOKING
           DOEXIT (NZ)
           TALLY BOOKING_COUNT
           LA    THIS,BK_ITEMS
           DO    WHILE=(CLI,IT_SIZE,NE,0)
             PERFORM POST_ITEM
             PERFORM POST_LINK
             NEXTITEM
           ENDDO
         ENDDO
         ENDROUT
*
POST_HOLDS ROUTINE
         GETMAIN R,LV=HD_ROOM
         ST    R1,AREA
         XC    0(L'HD_KEY,R1),0(R1)
         DO    INF
           L     THIS,AREA
           MFBROWSE HOLDS,AREA=(THIS),LENGTH=HD_ROOM,FROM=NEXT
           DOEXIT (LTR,R15,R15,NZ)
           LR    R6,R0
           AR    R6,THIS
           LA    THIS,HD_ITEMS-HOLD(,THIS)
           DO    WHILE=(CR,THIS,LT,R6)
             PERFORM POST_ITEM
             NEXTITEM
           ENDDO
         ENDDO
         ENDROUT
*
* Posts what THIS has, on each leg.
POST_ITEM ROUTINE
         IF    (CLI,IT_TYPE,NE,IT_SEGMENT),AND,(CLI,IT_TYPE,NE,IT_SEAT)
           BR    R14
         ENDIF
         CLC   SG_STATUS,=C'UN'
         BER   R14
         MVC   FL_KEY,SG_FLIGHT
         MVI   FL_STOPS,0       A lost flight shows as unequal sales
         MFREAD FLIGHTS,AREA=FL_RECORD,LENGTH=FL_ROOM
         IF    (CLI,FL_STOPS,NE,0),AND,(CLC,SG_STATUS,NE,=C'HL')
           MVC   PO_FLIGHT,SG_FLIGHT
           MVI   PO_KIND,PO_USES
           LA    R1,1
           PERFORM POST_BOOKED
         ENDIF
         PERFORM LIST_LEGS
         DO    UNTIL=(C,R5,GE,CX_LEGS_END)
           PERFORM NEXT_LEG
           MVC   PO_FLIGHT,CX_LEG_KEY
           LA    R1,1
           IF    (CLI,IT_TYPE,EQ,IT_SEAT)
             MVI   PO_KIND,PO_SEAT
             MVC   PO_DETAIL(L'SG_SEAT),SG_SEAT
           ELSEIF (CLC,SG_STATUS,EQ,=C'HL')
             MVI   PO_KIND,PO_WAITING
             MVC   PO_DETAIL,SG_TURN
           ELSE
             MVI   PO_KIND,PO_SALES
             MVC   PO_DETAIL(1),SG_CLASS
             IC    R1,SG_SEATS
           ENDIF
           PERFORM POST_BOOKED
         ENDDO
         ENDROUT
*
* The last item for a flight stands for the booking's place in its
* chain.
POST_LINK ROUTINE
         LR    R4,THIS
         SR    R5,R5            Links from R4 on
         DO    WHILE=(CLI,IT_SIZE,NE,0)
           IF    (CLI,IT_TYPE,EQ,IT_SEGMENT),OR,                       X
               (CLI,IT_TYPE,EQ,IT_CANCELLED),ANDIF,                    X
               (CLC,SG_FLIGHT,EQ,SG_FLIGHT-ITEM(R4))
             LA    R5,1(,R5)
           ENDIF
           DOEXIT (LTR,R5,R5,Z)
           NEXTITEM
         ENDDO
         LR    THIS,R4
         IF    (CH,R5,EQ,=H'1')
           MVC   PO_FLIGHT,SG_FLIGHT
           MVI   PO_KIND,PO_LINK
           MVC   PO_DETAIL,BK_SERIAL
           LA    R1,1
           PERFORM POST_BOOKED
         ENDIF
         ENDROUT
*
* A class's own sales are its count less that of the next in its cabin.
POST_SALES ROUTINE
         IF    (CLI,FL_STOPS,NE,0)
           MVI   PO_KIND,PO_USES
           L     R1,FL_USES
           PERFORM POST_RECORDED
         ENDIF
         MVI   PO_KIND,PO_SALES
         SR    R4,R4
         SR    R6,R6
         IC    R6,FL_CLASS_COUNT
         DO    WHILE=(SH,R6,=H'1',NM)
           LR    R5,R6
           MH    R5,=Y(CL_SIZE)
           LA    R5,FL_CLASSES(R5)
           USING CLASS,R5
           L     R1,CL_SOLD
           LA    R1,0(,R1)
           SR    R1,R4
           AR    R4,R1
           MVC   PO_DETAIL(1),CL_LETTER
           PERFORM POST_RECORDED
           IF    (CLC,CL_LETTER,EQ,CL_CABIN)
             SR    R4,R4
           ENDIF
           DROP  R5
         ENDDO
         ENDROUT
*
* A chain that is longer than the file has a loop, and shows as links
* that come twice.
POST_CHAIN ROUTINE
         MVI   PO_KIND,PO_LINK
         L     R6,BOOKING_COUNT
         L     R4,FL_LATEST
         DO    WHILE=((LTR,R4,R4,NZ),AND,(LTR,R6,R6,NM))
           ST    R4,PO_DETAIL
           LA    R1,1
           PERFORM POST_RECORDED
           LR    R3,R4
           PERFORM READ_BOOKING
           LA    R2,FL_KEY
           PERFORM FIND_PREVIOUS
           LR    R4,R3
           BCTR  R6,0
         ENDDO
         ENDROUT
*
POST_WAITLISTS ROUTINE
         MVI   PO_KIND,PO_WAITING
         XC    WL_RECORD(WL_SIZE),WL_RECORD
         DO    INF
           MFBROWSE WAITLIST,AREA=WL_RECORD,LENGTH=WL_SIZE,FROM=NEXT
           DOEXIT (LTR,R15,R15,NZ)
           MVC   PO_FLIGHT,WL_LEG
           MVC   PO_DETAIL,WL_TURN
           LA    R1,1
           PERFORM POST_RECORDED
         ENDDO
         ENDROUT
*
POST_SEAT_MAPS ROUTINE
         MVI   PO_KIND,PO_SEAT
         L     R6,AREA
         USING SEATMAP,R6
         XC    SM_LEG,SM_LEG
         DO    INF
           MFBROWSE SEATS,AREA=SEATMAP,LENGTH=SM_SIZE,FROM=NEXT
           DOEXIT (LTR,R15,R15,NZ)
           MVC   PO_FLIGHT,SM_LEG
           DO    FROM=(R4,ROW_LIMIT)
             LA    R1,0(R4,R4)
             LH    R3,SM_ROWS-2(R1)
             SLL   R3,16
             SR    R5,R5        The place
             DO    WHILE=(LTR,R3,R3,NZ)
               IF    (M)
                 STC   R4,PO_DETAIL
                 STC   R5,PO_DETAIL+1
                 LA    R1,1
                 PERFORM POST_RECORDED
               ENDIF
               SLL   R3,1
               LA    R5,1(,R5)
             ENDDO
           ENDDO
         ENDDO
         ENDROUT
*
FLIGHT_COUNT DC F'0'
BOOKING_COUNT DC F'0'
AREA     DS    A                For a hold or a seat map
         COPY  POSTING
         ORG   PO_RECORD
         DC    XL(PO_SIZE)'00'
POSTINGS DCB   DDNAME=POSTINGS,DSORG=PS,MACRF=PM,RECFM=FB,LRECL=28
*
         COPY  JOB
         COPY  SCANALL
         COPY  READING
         COPY  LEGS
         COPY  CHAINS
         ENDMOD
         END
