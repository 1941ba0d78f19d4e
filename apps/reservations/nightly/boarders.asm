* RESBOARD: the first step of the manifests. From one view of the
* files it writes a record for each confirmed passenger on each leg of
* one day, those who pass through included.
*
* In:   PARM, the day.
* Out:  BOARDERS.
* Uses: R4 and R5 for locators, R4 a name, R5 the next leg, R6 a seat.
         COPY  LAYOUTS
DAYS_BEFORE      EQU   3        A through flight may have started then
DAYS_AFTER       EQU   1        Or then, across the date line
*
RESBOARD MODULE FIRST=JOB
         PERFORM START_JOB
         PERFORM READ_DAY
         STH   R1,DAY
         LA    R0,DAYS_AFTER(,R1)
         STH   R0,LAST_DAY
         IF    (SH,R1,=Y(DAYS_BEFORE),P)
           STH   R1,FL_DATE
         ENDIF
         OPEN  (BOARDERS,(OUTPUT))
         MFVIEW
         PERFORM READ_SECRET
         DO    INF
           MFBROWSE FLIGHTS,AREA=FL_RECORD,LENGTH=FL_ROOM,FROM=NEXT
           DOEXIT (LTR,R15,R15,NZ),OR,(CLC,FL_DATE,GT,LAST_DAY)
           IF    (CLC,FL_DATE,EQ,DAY),OR,(CLI,FL_STOPS,NE,0)
             PERFORM FOLLOW_CHAIN
           ENDIF
         ENDDO
         CLOSE (BOARDERS)
         PUTS  'MANIFESTS FOR'
         LOADDATE R1,DAY
         PERFORM PUT_FULL_DATE
         PERFORM SAY
         B     ACCEPT
*
FOLLOW_CHAIN ROUTINE
         L     R3,FL_LATEST
         DO    WHILE=(LTR,R3,R3,NZ)
           PERFORM READ_BOOKING
           PERFORM MAKE_LOCATOR
           MVC   BD_LOCATOR,WK_LOCATOR
           LA    THIS,BK_ITEMS
           DO    WHILE=(CLI,IT_SIZE,NE,0)
             IF    (CLI,IT_TYPE,EQ,IT_SEGMENT),AND,                    X
               (CLC,SG_FLIGHT,EQ,FL_KEY),AND,                          X
               (CLC,SG_STATUS,NE,=C'HL'),AND,(CLC,SG_STATUS,NE,=C'UN')
               ST    THIS,SEGMENT
               PERFORM WRITE_PARTY
               L     THIS,SEGMENT
             ENDIF
             NEXTITEM
           ENDDO
           LA    R2,FL_KEY
           PERFORM FIND_PREVIOUS
         ENDDO
         ENDROUT
*
WRITE_PARTY ROUTINE
         MVC   BD_CLASS,SG_CLASS
         MVC   BD_STATUS,SG_STATUS
         MVC   BD_CITIES,SG_CITIES
         MVC   SALE,SG_SALE
         LA    R6,BK_ITEMS
         LR    THIS,R6
         DO    WHILE=(CLI,IT_SIZE,NE,0)
           IF    (CLI,IT_TYPE,EQ,IT_NAME)
             MVC   BD_NAME,BLANKS
             LA    OUT,BD_NAME
             PERFORM PUT_ITEM_TEXT
             LR    R4,THIS
             PERFORM NEXT_SEAT
             LR    THIS,R4
             PERFORM WRITE_LEGS
           ENDIF
           NEXTITEM
         ENDDO
         LA    OUT,CX_LINE
         ENDROUT
*
* Out: BD_SEAT, from the next item at or after R6 that belongs to SALE.
NEXT_SEAT ROUTINE
         MVC   BD_SEAT,BLANKS
         LR    THIS,R6
         DO    WHILE=((CLI,IT_SIZE,NE,0),AND,(CLI,BD_SEAT,EQ,C' '))
           IF    (CLI,IT_TYPE,EQ,IT_SEAT),AND,(CLC,SG_SALE,EQ,SALE)
             LA    OUT,BD_SEAT
             PERFORM PUT_SEAT
           ENDIF
           NEXTITEM
         ENDDO
         LR    R6,THIS
         ENDROUT
*
WRITE_LEGS ROUTINE
         PERFORM LIST_LEGS
         DO    UNTIL=(C,R5,GE,CX_LEGS_END)
           PERFORM NEXT_LEG
           IF    (CLC,DAY,EQ,CX_LEG_KEY)
             MVC   BD_LEG,CX_LEG_KEY
             PUT   BOARDERS,BD_RECORD
           ENDIF
         ENDDO
         ENDROUT
*
SEGMENT  DS    A
DAY      DS    H
LAST_DAY DS    H
SALE     DS    XL(L'SG_SALE)
BLANKS   DC    CL80' '
         COPY  BOARDER
BOARDERS DCB   DDNAME=BOARDERS,DSORG=PS,MACRF=PM,RECFM=FB,LRECL=112
*
         COPY  JOB
         COPY  TIMES
         COPY  PLACES
         COPY  DESCRIBE
         COPY  READING
         COPY  LOCATORS
         COPY  LEGS
         COPY  CHAINS
         ENDMOD
         END
