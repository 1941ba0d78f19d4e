* RESSHOW: displays the booking in the work area. Reenterable.
*
* In:   CX_SHOW, the parts to display.
* Uses: R4 the type of item being shown, R5 its routine, R6 a count.
         COPY  LAYOUTS
SEATS_WIDTH      EQU   64
SEGMENT          EQU   CX_LOCAL,4
SALE             EQU   CX_LOCAL+4,L'SG_SALE
*
RESSHOW  MODULE
         IF    (TM,CX_SHOW,SHOW_DETAILS,O),AND,(TM,WK_STATE,WK_FILED,O)
           PUTS  'LOCATOR '
           PUTS  WK_LOCATOR,6
           PERFORM SAY
         ENDIF
         IF    (TM,CX_SHOW,SHOW_NAMES,O)
           LA    R4,IT_NAME
           LA    R5,SHOW_NAME
           PERFORM SHOW_EACH
           IF    (LTR,R6,R6,Z)
             PUTS  'NO NAMES'
             PERFORM SAY
           ENDIF
         ENDIF
         IF    (TM,CX_SHOW,SHOW_ITINERARY,O)
           NI    CX_FLAGS,255-CX_SHOW_LATER
           LA    R4,IT_SEGMENT
           LA    R5,SHOW_SEGMENT
           PERFORM SHOW_EACH
           IF    (LTR,R6,R6,Z)
             PUTS  'NO ITINERARY'
             PERFORM SAY
           ENDIF
         ENDIF
         IF    (TM,CX_SHOW,SHOW_DETAILS,O)
           LA    R5,SHOW_DETAIL
           LA    R4,IT_FLOWN
           PERFORM SHOW_EACH
           LA    R4,IT_PHONE
           PERFORM SHOW_EACH
           LA    R4,IT_TICKETING
           PERFORM SHOW_EACH
           LA    R4,IT_REMARK
           PERFORM SHOW_EACH
           LA    R4,IT_RECEIVED
           PERFORM SHOW_EACH
         ENDIF
         B     ACCEPT
*
* Performs the routine R5 for each item of type R4, with R6 at zero.
SHOW_EACH ROUTINE
         SR    R6,R6
         LA    THIS,BK_ITEMS
         DO    WHILE=(CLI,IT_SIZE,NE,0)
           EX    R4,COMPARE_TYPE
           IF    (E)
             BALR  R14,R5
           ENDIF
           NEXTITEM
         ENDDO
         ENDROUT
COMPARE_TYPE CLI IT_TYPE,0
*
SHOW_NAME ROUTINE
         LA    R6,1(,R6)
         LR    R1,R6
         PUTNUM WIDTH=2
         PUTS  '.'
         PERFORM PUT_ITEM_TEXT
         PERFORM SAY
         ENDROUT
*
SHOW_SEGMENT ROUTINE
         LA    R6,1(,R6)
         LR    R1,R6
         PUTNUM WIDTH=2
         PUTS  ' '
         PERFORM PUT_WHOLE_SEGMENT
         PERFORM SAY
         SELECT CLC,SG_STATUS,EQ
         WHEN  (=C'LL',=C'HL',=C'UN')
         OTHRWISE
           ST    THIS,SEGMENT
           PERFORM SHOW_SEATS
           L     THIS,SEGMENT
         ENDSEL
         ENDROUT
*
* Shows the seats of SEGMENT, if it has any.
SHOW_SEATS ROUTINE
         MVC   SALE,SG_SALE
         LA    THIS,BK_ITEMS
         DO    WHILE=(CLI,IT_SIZE,NE,0)
           IF    (CLI,IT_TYPE,EQ,IT_SEAT),AND,(CLC,SG_SALE,EQ,SALE)
             LA    R1,CX_LINE+SEATS_WIDTH
             IF    (CR,OUT,GT,R1)
               PERFORM SAY
             ENDIF
             LA    R1,CX_LINE
             IF    (CR,OUT,EQ,R1)
               PUTS  '   SEATS'
             ENDIF
             PUTS  ' '
             PERFORM PUT_SEAT
             IF    (CLC,SG_STATUS,EQ,=C'NO')
               PUTS  '/NO'
             ENDIF
           ENDIF
           NEXTITEM
         ENDDO
         LA    R1,CX_LINE
         IF    (CR,OUT,NE,R1)
           PERFORM SAY
         ENDIF
         ENDROUT
*
SHOW_DETAIL ROUTINE
         PERFORM PUT_ITEM
         PERFORM SAY
         ENDROUT
*
         COPY  CALENDAR
         COPY  LINES
         COPY  TIMES
         COPY  PLACES
         COPY  DESCRIBE
         ENDMOD
         END
