* RESLOAD: transaction SCHEDULE, which files flights. Reenterable.
*
* A flight that is already on file keeps what it has sold, so a batch
* can be sent any number of times. One bad flight declines the batch.
*
* In:   a binary BATCH from tp360-res import.
* Out:  one byte for each flight, its outcome.
* Uses: R4 the next flight, R5 the flights left, R6 the next outcome.
*       Outcomes overwrite the part of the message that has been read.
         COPY  LAYOUTS
BATCH_LIMIT      EQU   2500     Flights
SEAT_LIMIT       EQU   5000000
LAST_DATE        EQU   47481    31 December 2099
DAY_MINUTES      EQU   24*60
*
BATCH            DSECT
BT_FORMAT        DS    CL4      SCH1
BT_SECRET        DS    XL36     Used if the master file has none yet
BT_FLIGHTS       EQU   *-BATCH
*
CONTEXT          DSECT
                 ORG   CX_LOCAL A flight of the batch, now aligned
IN_KEY           DS    XL14
IN_FLAGS         DS    X
IN_GUESSED       EQU   X'80'    Use IN_SEATS only if the flight is new
                 DS    X
IN_TIMES         DS    0XL4
IN_DEPARTS       DS    H
IN_ARRIVES       DS    H
IN_SEATS         DS    F
IN_SIZE          EQU   *-IN_KEY
                 ORG
*
ADDED            EQU   1
CHANGED          EQU   2
UNCHANGED        EQU   3
OVERFULL         EQU   4        More are sold than the new seats
*
RESLOAD  MODULE FIRST=YES
         L     R6,TXINPUT
         USING BATCH,R6
         L     R5,TXINLEN
         SH    R5,=Y(BT_FLIGHTS)
         BNP   BAD_BATCH
         SR    R4,R4
         D     R4,=A(IN_SIZE)
         IF    (LTR,R4,R4,NZ),OR,(CH,R5,GT,=Y(BATCH_LIMIT)),OR,        X
               (CLC,BT_FORMAT,NE,=C'SCH1'),OR,(TM,TXFLAGS,TXBINARY,Z)
           B     BAD_BATCH
         ENDIF
         MVC   CT_KEY,=CL8'LOCATORS'
         MFREAD CONTROL,AREA=CT_RECORD,LENGTH=CT_SIZE
         IF    (LTR,R15,R15,NZ)
           MVI   CT_VERSION,LAYOUT_VERSION
           MVC   CT_SECRET,BT_SECRET
           MFADD CONTROL,AREA=CT_RECORD,LENGTH=CT_SIZE
         ENDIF
         DROP  R6
         LA    R4,BT_FLIGHTS(,R6)
         DO    FROM=(R5)
           MVC   IN_KEY(IN_SIZE),0(R4)
           MVC   FL_KEY,IN_KEY
           PERFORM CHECK_FLIGHT
           MFREAD FLIGHTS,AREA=FL_RECORD,LENGTH=FL_ROOM,HOLD=YES
           IF    (LTR,R15,R15,Z)
             PERFORM CHANGE_FLIGHT
           ELSE
             PERFORM ADD_FLIGHT
           ENDIF
           LA    R4,IN_SIZE(,R4)
           LA    R6,1(,R6)
         ENDDO
         L     R2,TXINPUT
         SR    R6,R2
         REPLY AREA=(R2),LENGTH=(R6),LINE=NO
         B     ACCEPT
BAD_BATCH DECLINE 'THIS IS NOT A BATCH FROM TP360-RES IMPORT'
*
* Declines a flight that no entry could name, or with wild numbers.
CHECK_FLIGHT ROUTINE LEAF
         TRT   FL_ORIGIN(6),NOT_LETTERS
         BNZ   BAD_BATCH
         TRT   FL_CARRIER(2),NOT_CODES
         BNZ   BAD_BATCH
         IF    (CLI,FL_CARRIER+2,NE,C' ')
           TRT   FL_CARRIER+2(1),NOT_LETTERS
           BNZ   BAD_BATCH
         ENDIF
         CLI   FL_SUFFIX,C' '
         BNE   BAD_BATCH
         CLC   FL_DATE,=AL2(LAST_DATE)
         BH    BAD_BATCH
         LH    R1,FL_NUMBER
         BCTR  R1,0
         CL    R1,=F'9999'
         BNL   BAD_BATCH
         CLC   IN_DEPARTS,=Y(DAY_MINUTES)
         BNL   BAD_BATCH
         LH    R1,IN_ARRIVES
         AH    R1,=H'1'
         CL    R1,=A(3*DAY_MINUTES)
         BH    BAD_BATCH
         CLC   IN_SEATS,=A(SEAT_LIMIT)
         BH    BAD_BATCH
         ENDROUT
*
ADD_FLIGHT ROUTINE
         MVI   FL_VERSION,LAYOUT_VERSION
         MVI   FL_STATUS,FL_OPEN
         MVC   FL_TIMES,IN_TIMES
         XC    FL_STOPS(2),FL_STOPS
         MVC   FL_CLASS_COUNT,=Y(CABIN_SIZE/CL_SIZE)
         MVC   FL_CLASSES(CABIN_SIZE),CABIN
         PERFORM SET_LIMITS
         MFADD FLIGHTS,AREA=FL_RECORD,LENGTH=FLIGHT_SIZE
         MVI   0(R6),ADDED
         ENDROUT
*
* Seats never fall below what is sold: the flight is then just full.
CHANGE_FLIGHT ROUTINE
         ST    R0,CX_FLIGHT_SIZE
         MVC   CX_LINE(FLIGHT_SIZE),FL_RECORD
         MVI   0(R6),UNCHANGED
         MVC   FL_TIMES,IN_TIMES
         IF    (TM,IN_FLAGS,IN_GUESSED,Z)
           L     R1,FL_CLASSES+CL_SOLD-CLASS
           LA    R1,0(,R1)
           IF    (C,R1,GT,IN_SEATS)
             ST    R1,IN_SEATS
             MVI   0(R6),OVERFULL
           ENDIF
           PERFORM SET_LIMITS
         ENDIF
         IF    (CLC,CX_LINE(FLIGHT_SIZE),NE,FL_RECORD)
           L     R0,CX_FLIGHT_SIZE
           MFUPDATE FLIGHTS,AREA=FL_RECORD,LENGTH=(0)
           IF    (CLI,0(R6),EQ,UNCHANGED)
             MVI   0(R6),CHANGED
           ENDIF
         ENDIF
         ENDROUT
*
* Gives each class its share of IN_SEATS, rounded up.
SET_LIMITS ROUTINE LEAF
         SR    R2,R2
         DO    WHILE=(CH,R2,LT,=Y(CABIN_SIZE))
           L     R1,CABIN(R2)
           LA    R1,0(,R1)
           M     R0,IN_SEATS
           A     R1,=F'99'
           D     R0,=F'100'
           IC    R0,CABIN(R2)
           ST    R1,FL_CLASSES(R2)
           STC   R0,FL_CLASSES(R2)
           LA    R2,CL_SIZE(,R2)
         ENDDO
         ENDROUT
*
* The cabin of a schedule that gives only seats, with limits in percent
CABIN    DS    0F
         DC    C'Y',AL3(100),C'Y',AL3(0)
         DC    C'B',AL3(80),C'Y',AL3(0)
         DC    C'M',AL3(60),C'Y',AL3(0)
         DC    C'Q',AL3(40),C'Y',AL3(0)
CABIN_SIZE       EQU   *-CABIN
FLIGHT_SIZE      EQU   FL_CLASSES-FL_RECORD+CABIN_SIZE
*
NOT_LETTERS DC 193X'01',9X'00',7X'01',9X'00',8X'01',8X'00',22X'01'
NOT_CODES DC   193X'01',9X'00',7X'01',9X'00',8X'01',8X'00',6X'01'
         DC    10X'00',6X'01'
         ENDMOD
         END
