* RESSHOW: displays the booking in the work area. Reenterable.
*
* In:   CX_SHOW, the parts to display.
* Uses: R4 the type of item being shown, R5 its routine, R6 a count.
         COPY  LAYOUTS
*
RESSHOW  MODULE
         IF    (TM,CX_SHOW,SHOW_DETAILS,O),AND,(TM,WK_STATE,WK_FILED,O)
           PUT   'LOCATOR '
           PUT   WK_LOCATOR,6
           PERFORM SAY
         ENDIF
         IF    (TM,CX_SHOW,SHOW_NAMES,O)
           LA    R4,IT_NAME
           LA    R5,SHOW_NAME
           PERFORM SHOW_EACH
           IF    (LTR,R6,R6,Z)
             PUT   'NO NAMES'
             PERFORM SAY
           ENDIF
         ENDIF
         IF    (TM,CX_SHOW,SHOW_ITINERARY,O)
           NI    CX_FLAGS,255-CX_SHOW_LATER
           LA    R4,IT_SEGMENT
           LA    R5,SHOW_SEGMENT
           PERFORM SHOW_EACH
           IF    (LTR,R6,R6,Z)
             PUT   'NO ITINERARY'
             PERFORM SAY
           ENDIF
         ENDIF
         IF    (TM,CX_SHOW,SHOW_DETAILS,O)
           LA    R5,SHOW_DETAIL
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
         PUT   '.'
         PERFORM PUT_ITEM_TEXT
         PERFORM SAY
         ENDROUT
*
SHOW_SEGMENT ROUTINE
         IF    (CLC,SG_STATUS,NE,=C'XX')
           LA    R6,1(,R6)
           LR    R1,R6
           PUTNUM WIDTH=2
           PUT   ' '
           PERFORM PUT_SEGMENT
           PUT   ' '
           PUT   SG_STATUS,2
           SR    R1,R1
           IC    R1,SG_SEATS
           PUTNUM
           LH    R1,SG_DEPARTS
           PERFORM PUT_TIME
           LH    R1,SG_ARRIVES
           PERFORM PUT_TIME
           PERFORM SAY
         ENDIF
         ENDROUT
*
SHOW_DETAIL ROUTINE
         SELECT CLI,IT_TYPE,EQ
         WHEN  (IT_PHONE)
           PUT   'PHONE '
           PERFORM PUT_ITEM_TEXT
         WHEN  (IT_REMARK)
           PUT   'REMARK '
           PERFORM PUT_ITEM_TEXT
         WHEN  (IT_RECEIVED)
           PUT   'RECEIVED FROM '
           PERFORM PUT_ITEM_TEXT
         WHEN  (IT_TICKETING)
           PUT   'TICKETING TAW'
           LOADDATE R1,IT_TICKET_DATE
           IF    (NZ)
             PERFORM PUT_DATE
           ENDIF
           PUT   '/'
         ENDSEL
         PERFORM SAY
         ENDROUT
*
         COPY  CALENDAR
         COPY  LINES
         COPY  TIMES
         ENDMOD
         END
