* RESLOADS: reports the load factor of each leg of one day: the seats
* sold as a share of the real ones, so overbooking shows as over 100%.
*
* In:   PARM, the day.
* Uses: R4 a leg's seats, R5 its sales, R6 a count.
         COPY  LAYOUTS
*
RESLOADS MODULE FIRST=JOB
         PERFORM START_JOB
         PERFORM READ_DAY
         STH   R1,FL_DATE
         PUTS  'FLIGHT  DATE       CITIES    SEATS     SOLD    LOAD'
         PERFORM SAY
         MFVIEW
         DO    INF
           MFBROWSE FLIGHTS,AREA=FL_RECORD,LENGTH=FL_ROOM,FROM=NEXT,   X
               MATCH=L'FL_DATE
           DOEXIT (LTR,R15,R15,NZ)
           IF    (CLI,FL_STOPS,EQ,0),AND,(CLI,FL_STATUS,EQ,FL_OPEN)
             PERFORM COUNT_LEG
             PERFORM PUT_FLIGHT
             PERFORM SAY_LOAD
           ENDIF
         ENDDO
         PUTS  'ALL LEGS                 '
         ZAP   SEATS,ALL_SEATS
         ZAP   SOLD,ALL_SOLD
         PERFORM SAY_LOAD
         B     ACCEPT
*
* Out: SEATS and SOLD, which are decimal since a day's totals may not
* fit a word.
COUNT_LEG ROUTINE
         SR    R4,R4
         SR    R5,R5
         SR    R6,R6
         IC    R6,FL_CLASS_COUNT
         LA    R2,FL_CLASSES
         USING CLASS,R2
         DO    FROM=(R6)
           IF    (CLC,CL_LETTER,EQ,CL_CABIN)
             PERFORM CABIN_SEATS
             AR    R4,R1
             L     R1,CL_SOLD
             LA    R1,0(,R1)
             AR    R5,R1
           ENDIF
           LA    R2,CL_SIZE(,R2)
         ENDDO
         DROP  R2
         CVD   R4,SEATS
         CVD   R5,SOLD
         AP    ALL_SEATS,SEATS
         AP    ALL_SOLD,SOLD
         ENDROUT
*
SAY_LOAD ROUTINE
         ZAP   CX_PACKED,SEATS
         PERFORM PUT_AMOUNT
         ZAP   CX_PACKED,SOLD
         PERFORM PUT_AMOUNT
         IF    (CP,SEATS,NE,=P'0')
           ZAP   SHARE,SOLD
           MP    SHARE,=P'2000'        Halves of a tenth of a percent
           AP    SHARE,SEATS
           AP    SEATS,SEATS
           DP    SHARE,SEATS
           MVC   0(7,OUT),=X'40202021204B20'
           ED    0(7,OUT),SHARE+5
           LA    OUT,7(,OUT)
           PUTS  '%'
         ENDIF
         PERFORM SAY
         ENDROUT
*
* In: CX_PACKED. Adds it in nine columns, or more if need be.
PUT_AMOUNT ROUTINE LEAF
         MVC   DIGITS,=X'40202020202020202020202020202120'
         ED    DIGITS,CX_PACKED
         LA    R1,DIGITS+L'DIGITS-9
         DO    WHILE=(CLI,0(R1),NE,C' ')
           BCTR  R1,0
         ENDDO
         LA    R0,DIGITS+L'DIGITS
         SR    R0,R1
         B     PUT_TEXT
*
         DS    0D
SEATS    DS    PL8
SOLD     DS    PL8
ALL_SEATS DC   PL8'0'
ALL_SOLD DC    PL8'0'
SHARE    DS    PL16             The quotient is its first half
DIGITS   DS    CL16
*
         COPY  JOB
         COPY  CABINS
         ENDMOD
         END
