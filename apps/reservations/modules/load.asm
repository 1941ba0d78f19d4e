* RESLOAD: transaction SCHEDULE, which files flights. Reenterable.
*
* A flight that is already on file keeps what it has sold, so a batch
* can be sent any number of times. One bad flight declines the batch.
* RESCATCH tells the bookings of a changed flight afterwards.
*
* In:   a binary BATCH from tp360-res import.
* Out:  one byte for each flight, its outcome.
* Uses: R4 the flight's rows, R5 the record as it was, R6 the outcome,
*       CURSOR the next flight. Outcomes overwrite the part of the
*       message that has been read.
         COPY  LAYOUTS
BATCH_LIMIT      EQU   2500     Flights
SEAT_LIMIT       EQU   5000000  In a cabin, with the overbooking too
CLASS_LIMIT      EQU   26
LAST_DATE        EQU   47481    31 December 2099
LOWEST_SHARE     EQU   40       Percent of a cabin, for its last class
CABINS_AT        EQU   FL_STOPS-FL_RECORD    All that describes them
*
BATCH            DSECT
BT_FORMAT        DS    CL4      SCH1
BT_SECRET        DS    XL36     Used if the master file has none yet
BT_FLIGHTS       EQU   *-BATCH
*
* A flight of the batch, now aligned. Rows of 8 bytes follow it there:
* an FL_MARKET for each leg of a through flight; or else each CLASS,
* with a cabin's seats as the limit of its first and nothing sold.
CONTEXT          DSECT
                 ORG   CX_LOCAL+AG_SIZE
IN_KEY           DS    XL14
IN_FLAGS         DS    X
IN_GUESSED       EQU   X'80'    Use the seats only if the flight is new
IN_CANCELLED     EQU   X'40'
IN_THROUGH       EQU   X'20'
IN_ROWS          DS    X        0 for one cabin of IN_SEATS
IN_TIMES         DS    0XL4
IN_DEPARTS       DS    H
IN_ARRIVES       DS    H
IN_OVERBOOKING   DS    X        Percent
AS_ON_FILE       EQU   255
IN_SEATS         DS    XL3
IN_SIZE          EQU   *-IN_KEY
OLD_SIZE         DS    F        Of the record at R5
                 ORG
*
ADDED            EQU   1
CHANGED          EQU   2
UNCHANGED        EQU   3
OVERFULL         EQU   4        More are sold than the new seats
CABINS_KEPT      EQU   5        The new ones lack a class that has sold
CANCELLED        EQU   6
REROUTED         EQU   7        Cancelled for now; see REROUTE
NOT_ON_FILE      EQU   8        So there was nothing to cancel
*
RESLOAD  MODULE FIRST=YES
         L     R6,TXINPUT
         USING BATCH,R6
         L     R1,TXINLEN
         IF    (CH,R1,LE,=Y(BT_FLIGHTS)),OR,(TM,TXFLAGS,TXBINARY,Z),   X
               OR,(CLC,BT_FORMAT,NE,=C'SCH1')
           B     BAD_BATCH
         ENDIF
         AR    R1,R6
         ST    R1,CX_END
         MVC   CT_KEY,=CL8'LOCATORS'
         MFREAD CONTROL,AREA=CT_RECORD,LENGTH=CT_SIZE
         IF    (LTR,R15,R15,NZ)
           MVI   CT_VERSION,LAYOUT_VERSION
           MVC   CT_SECRET,BT_SECRET
           MFADD CONTROL,AREA=CT_RECORD,LENGTH=CT_SIZE
         ENDIF
         DROP  R6
         GETMAIN R,LV=FL_ROOM
         LR    R5,R1
         LA    CURSOR,BT_FLIGHTS(,R6)
         DO    WHILE=(C,CURSOR,LT,CX_END)
           PERFORM READ_FLIGHT
           MVC   FL_KEY,IN_KEY
           MFREAD FLIGHTS,AREA=FL_RECORD,LENGTH=FL_ROOM,HOLD=YES
           IF    (LTR,R15,R15,Z)
             PERFORM CHANGE_FLIGHT
           ELSEIF (TM,IN_FLAGS,IN_CANCELLED,O)
             MVI   0(R6),NOT_ON_FILE
           ELSE
             XC    FL_VERSION(FL_USES-FL_VERSION),FL_VERSION
             PERFORM MAKE_FLIGHT
             L     R0,CX_FLIGHT_SIZE
             MFADD FLIGHTS,AREA=FL_RECORD,LENGTH=(0)
             MVI   0(R6),ADDED
           ENDIF
           LA    R6,1(,R6)
         ENDDO
         L     R2,TXINPUT
         SR    R6,R2
         REPLY AREA=(R2),LENGTH=(R6),LINE=NO
         B     ACCEPT
BAD_BATCH DECLINE 'THIS IS NOT A BATCH FROM TP360-RES IMPORT'
*
* Declines a flight that no entry could name, or with wild numbers.
READ_FLIGHT ROUTINE
         LR    R0,R6
         S     R0,TXINPUT
         CH    R0,=Y(BATCH_LIMIT)
         BNL   BAD_BATCH
         LA    R4,IN_SIZE(,CURSOR)
         C     R4,CX_END
         BH    BAD_BATCH
         MVC   IN_KEY(IN_SIZE),0(CURSOR)
         PERFORM ROW_BYTES
         LA    CURSOR,0(R1,R4)
         C     CURSOR,CX_END
         BH    BAD_BATCH
         MVC   FL_KEY,IN_KEY
         LA    R3,FL_MARKET
         PERFORM CHECK_MARKET
         TRT   FL_CARRIER(2),NOT_CODES
         BNZ   BAD_BATCH
         IF    (CLI,FL_CARRIER+2,NE,C' ')
           TRT   FL_CARRIER+2(1),NOT_LETTERS
           BNZ   BAD_BATCH
         ENDIF
         CLI   FL_SUFFIX,C' '
         BNE   BAD_BATCH
         LH    R1,FL_NUMBER
         BCTR  R1,0
         CL    R1,=F'9999'
         BNL   BAD_BATCH
         IF    (TM,IN_FLAGS,IN_CANCELLED,Z)
           CLC   IN_DEPARTS,=Y(DAY_MINUTES)
           BNL   BAD_BATCH
           LH    R1,IN_ARRIVES
           AH    R1,=Y(DAY_MINUTES)
           CL    R1,=A(4*DAY_MINUTES)
           BNL   BAD_BATCH
           IF    (TM,IN_FLAGS,IN_THROUGH,O)
             PERFORM CHECK_LEGS
           ENDIF
         ENDIF
         ENDROUT
*
* Out: R1.
ROW_BYTES ROUTINE LEAF
         SR    R1,R1
         IC    R1,IN_ROWS
         SLL   R1,3
         ENDROUT
*
* In: R3 the address of an FL_MARKET. Keeps R3.
CHECK_MARKET ROUTINE LEAF
         CLC   0(L'FL_DATE,R3),=AL2(LAST_DATE)
         BH    BAD_BATCH
         TRT   L'FL_DATE(6,R3),NOT_LETTERS
         BNZ   BAD_BATCH
         ENDROUT
*
* No leg may come twice, or be the through flight itself.
CHECK_LEGS ROUTINE
         IF    (CLI,IN_ROWS,LT,2),OR,(CLI,IN_ROWS,GT,LEG_LIMIT)
           B     BAD_BATCH
         ENDIF
         LR    R3,R4
         DO    WHILE=(CR,R3,LT,CURSOR)
           PERFORM CHECK_MARKET
           CLC   FL_MARKET,0(R3)
           BE    BAD_BATCH
           LR    R2,R4
           DO    WHILE=(CR,R2,LT,R3)
             CLC   0(L'FL_LEGS,R2),0(R3)
             BE    BAD_BATCH
             LA    R2,L'FL_LEGS(,R2)
           ENDDO
           LA    R3,L'FL_LEGS(,R3)
         ENDDO
         ENDROUT
*
* Sets all that the schedule decides, with nothing sold.
MAKE_FLIGHT ROUTINE
         MVI   FL_VERSION,LAYOUT_VERSION
         MVI   FL_STATUS,FL_OPEN
         MVC   FL_TIMES,IN_TIMES
         IF    (TM,IN_FLAGS,IN_THROUGH,O)
           MVI   FL_CLASS_COUNT,0
           XC    FL_USES,FL_USES
           PERFORM ROW_BYTES
           LA    R0,FL_LEGS-FL_RECORD(,R1)
           ST    R0,CX_FLIGHT_SIZE
           BCTR  R1,0
           EX    R1,MOVE_LEGS
           SRL   R1,3
           STC   R1,FL_STOPS
         ELSE
           MVI   FL_STOPS,0
           PERFORM MAKE_CABINS
         ENDIF
         ENDROUT
MOVE_LEGS MVC  FL_LEGS(0),0(R4)
*
MAKE_CABINS ROUTINE
         IF    (CLI,IN_OVERBOOKING,NE,AS_ON_FILE)
           CLI   IN_OVERBOOKING,100
           BH    BAD_BATCH
           MVC   FL_OVERBOOKING,IN_OVERBOOKING
         ENDIF
         PERFORM ROW_BYTES
         IF    (LTR,R1,R1,Z)
           LA    R1,ONE_CABIN_SIZE
           MVC   FL_CLASSES(ONE_CABIN_SIZE),ONE_CABIN
           MVC   FL_CLASSES+1(3),IN_SEATS
         ELSE
           CLI   IN_ROWS,CLASS_LIMIT
           BH    BAD_BATCH
           LR    R2,R1
           BCTR  R2,0
           EX    R2,MOVE_CLASSES
         ENDIF
         LA    R0,FL_HEADER_SIZE(,R1)
         ST    R0,CX_FLIGHT_SIZE
         LA    OUT,FL_CLASSES(R1)      The end of the classes
         SRL   R1,3
         STC   R1,FL_CLASS_COUNT
         IF    (CLI,IN_ROWS,NE,0)
           PERFORM CHECK_CLASSES
         ENDIF
         LA    THIS,FL_CLASSES
         DO    WHILE=(CR,THIS,LT,OUT)
           PERFORM SET_LIMITS
         ENDDO
         ENDROUT
MOVE_CLASSES MVC FL_CLASSES(0),0(R4)
*
         DROP  THIS
         USING CLASS,THIS
CHECK_CLASSES ROUTINE
         LA    THIS,FL_CLASSES
         LA    R3,=X'00'        The letter of the cabin so far
         DO    WHILE=(CR,THIS,LT,OUT)
           TRT   CL_LETTER,NOT_LETTERS
           BNZ   BAD_BATCH
           IF    (CLC,CL_LETTER,EQ,CL_CABIN)
             LR    R3,THIS
           ENDIF
           LR    R1,THIS
           PERFORM FIND_CLASS
           IF    (CR,R2,NE,THIS),OR,(CLC,CL_CABIN,NE,0(R3)),OR,        X
               (CLI,CL_CABIN,EQ,0),OR,(CLC,CL_SOLD+1(3),NE,=F'0')
             B     BAD_BATCH
           ENDIF
           LA    THIS,CL_SIZE(,THIS)
         ENDDO
         ENDROUT
*
* In: THIS a cabin's top class, with its seats. Its classes get even
* steps from all of the seats down to LOWEST_SHARE, rounded up. Out:
* THIS past the cabin.
SET_LIMITS ROUTINE LEAF
         CLC   CL_LIMIT+1(3),=AL3(SEAT_LIMIT)
         BH    BAD_BATCH
         L     R1,CL_LIMIT
         LA    R1,0(,R1)
         SR    R2,R2
         IC    R2,FL_OVERBOOKING
         LA    R2,100(,R2)
         MR    R0,R2
         D     R0,=F'100'
         IF    (C,R1,GT,=A(SEAT_LIMIT))
           L     R1,=A(SEAT_LIMIT)
         ENDIF
         ST    R1,CX_LEFT
         LR    R2,THIS          The top class
         LA    R3,CL_SIZE(,THIS)
         DO    WHILE=((CR,R3,LT,OUT),AND,                              X
               (CLC,CL_CABIN,EQ,CL_CABIN-CLASS(R3)))
           LA    R3,CL_SIZE(,R3)
         ENDDO
         SH    R3,=Y(CL_SIZE)   The last class
         DO    WHILE=(CR,THIS,LE,R3)
           LR    R1,THIS
           IF    (SR,R1,R2,NZ)
             LR    R15,R3
             SR    R15,R2
             M     R0,=A(100-LOWEST_SHARE)
             DR    R0,R15
           ENDIF
           LCR   R1,R1
           AH    R1,=H'100'     Its share in percent
           M     R0,CX_LEFT
           AH    R1,=H'99'
           D     R0,=F'100'
           IC    R0,CL_LETTER
           ST    R1,CL_LIMIT
           STC   R0,CL_LETTER
           LA    THIS,CL_SIZE(,THIS)
         ENDDO
         ENDROUT
*
* In: R0 the length of the record on file.
CHANGE_FLIGHT ROUTINE
         ST    R0,CX_FLIGHT_SIZE
         ST    R0,OLD_SIZE
         MVC   0(FL_ROOM,R5),FL_RECORD
         MVI   0(R6),CHANGED
         IF    (TM,IN_FLAGS,IN_CANCELLED,O)
           MVI   FL_STATUS,FL_CANCELLED
           MVI   0(R6),CANCELLED
         ELSE
           PERFORM COMPARE_ROUTES
           IF    (NE)
             PERFORM REROUTE
           ELSE
             MVI   FL_STATUS,FL_OPEN
             MVC   FL_TIMES,IN_TIMES
             IF    (TM,IN_FLAGS,IN_GUESSED+IN_THROUGH,Z)
               PERFORM CHANGE_CABINS
             ENDIF
           ENDIF
         ENDIF
         L     R1,CX_FLIGHT_SIZE
         BCTR  R1,0
         EX    R1,COMPARE_RECORDS
         IF    (NE)
           PERFORM WRITE_FLIGHT
           PERFORM TELL_LATER
         ELSEIF (CLI,0(R6),EQ,CHANGED),OR,(CLI,0(R6),EQ,CANCELLED)
           MVI   0(R6),UNCHANGED
         ENDIF
         ENDROUT
COMPARE_RECORDS CLC FL_RECORD(0),0(R5)
*
* Out: condition code equal if the legs are those on file.
COMPARE_ROUTES ROUTINE
         IF    (TM,IN_FLAGS,IN_THROUGH,Z)
           CLI   FL_STOPS,0
         ELSE
           PERFORM ROW_BYTES
           BCTR  R1,0
           LR    R0,R1
           SRL   R0,3
           SR    R2,R2
           IC    R2,FL_STOPS
           IF    (CR,R0,EQ,R2)
             EX    R1,COMPARE_LEGS
           ENDIF
         ENDIF
         ENDROUT
COMPARE_LEGS CLC FL_LEGS(0),0(R4)
*
* Seats must go back to the legs that they came from. So a flight with
* bookings is cancelled first, and gets its new legs when it is sent
* again after RESCATCH has dealt with them.
REROUTE  ROUTINE
         PERFORM TEST_USE
         IF    (Z),AND,(CLC,FL_LATEST,NE,=F'0')
           MVI   AG_KIND,AG_SCHEDULE
           MVC   AG_FLIGHT,FL_KEY
           MFREAD AGENDA,AREA=AG_RECORD,LENGTH=AG_SIZE
           IF    (CH,R15,EQ,=H'4')
             CLI   FL_STATUS,FL_CANCELLED
           ENDIF
         ENDIF
         IF    (E)
           PERFORM MAKE_FLIGHT
         ELSE
           MVI   FL_STATUS,FL_CANCELLED
           MVI   0(R6),REROUTED
         ENDIF
         ENDROUT
*
* Counts each old class's own sales into the new cabins.
CHANGE_CABINS ROUTINE
         PERFORM MAKE_CABINS
         LR    THIS,R5
         A     THIS,OLD_SIZE
         SR    R4,R4            Sold below THIS
         DO    UNTIL=(CR,THIS,EQ,R1)
           SH    THIS,=Y(CL_SIZE)
           L     R3,CL_SOLD
           LA    R3,0(,R3)
           IF    (SR,R3,R4,NZ)
             AR    R4,R3
             LA    R1,CL_LETTER
             PERFORM FIND_CLASS
             IF    (NE)
               MVC   FL_STOPS(FL_ROOM-CABINS_AT),CABINS_AT(R5)
               MVC   CX_FLIGHT_SIZE,OLD_SIZE
               MVI   0(R6),CABINS_KEPT
               ASMLEAVE
             ENDIF
             PERFORM COUNT_SEATS
           ENDIF
           IF    (CLC,CL_LETTER,EQ,CL_CABIN)
             SR    R4,R4
           ENDIF
           LA    R1,FL_HEADER_SIZE(,R5)
         ENDDO
         IF    (CLI,0(R6),NE,CABINS_KEPT)
           PERFORM CHECK_FIT
         ENDIF
         ENDROUT
*
* Passengers are never removed: such a cabin just sells no more.
CHECK_FIT ROUTINE LEAF
         NI    FL_FLAGS,255-FL_SHRUNK
         LA    THIS,FL_CLASSES
         DO    WHILE=(CR,THIS,LT,OUT)
           IF    (CLC,CL_LETTER,EQ,CL_CABIN),AND,                      X
               (CLC,CL_SOLD+1(3),GT,CL_LIMIT+1)
             OI    FL_FLAGS,FL_SHRUNK
             MVI   0(R6),OVERFULL
           ENDIF
           LA    THIS,CL_SIZE(,THIS)
         ENDDO
         ENDROUT
*
* Has RESCATCH go through the flight's chain, from its head.
TELL_LATER ROUTINE
         IF    (CLC,FL_LATEST,NE,=F'0'),OR,                            X
               (TM,FL_FLAGS,FL_WAITED_FOR,O)
           MVI   AG_KIND,AG_SCHEDULE
           MVC   AG_FLIGHT,FL_KEY
           MVI   AG_VERSION,LAYOUT_VERSION
           MVC   AG_NEXT,FL_LATEST
           MFDELETE AGENDA,AREA=AG_RECORD
           MFADD AGENDA,AREA=AG_RECORD,LENGTH=AG_SIZE
         ENDIF
         ENDROUT
*
* The classes of a schedule that gives only seats.
ONE_CABIN DC   C'Y',AL3(0),C'Y',AL3(0),C'B',AL3(0),C'Y',AL3(0)
         DC    C'M',AL3(0),C'Y',AL3(0),C'Q',AL3(0),C'Y',AL3(0)
ONE_CABIN_SIZE   EQU   *-ONE_CABIN
*
NOT_LETTERS DC 193X'01',9X'00',7X'01',9X'00',8X'01',8X'00',22X'01'
NOT_CODES DC   193X'01',9X'00',7X'01',9X'00',8X'01',8X'00',6X'01'
         DC    10X'00',6X'01'
*
         DROP  THIS
         COPY  SEATS
         COPY  SALES
         COPY  USAGE
         ENDMOD
         END
