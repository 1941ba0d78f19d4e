* RESFIND: brings a booking into the work area. Reenterable.
*
*   *ABCDEF      By locator
*   *-RIVERA     By name, which RESNAMES looks up
*   *2           From the list that RESNAMES gave; *0 for more of it
*   *A  *I  *N   Display all, the itinerary, or the names
*   *H           Display the history
*
* In:   CURSOR at the entry or else, from another module, CX_SERIAL.
* Out:  the booking, which RESSHOW then displays.
* Uses: R4 to R6 as each routine needs.
         COPY  LAYOUTS
*
RESFIND  MODULE
         L     R3,CX_SERIAL
         IF    (LTR,R3,R3,NZ)
           IF    (TM,CX_FLAGS,CX_CLEAR_LATER,O)
             INVOKE RESCLEAR    It may change this very booking
             L     R3,CX_SERIAL
           ENDIF
           XC    CX_SERIAL,CX_SERIAL
           B     RETRIEVE
         ENDIF
         LA    CURSOR,1(,CURSOR)
         IF    (CLI,0(CURSOR),EQ,C'-'),OR,(CLI,0(CURSOR),EQ,C'0')
           HANDOVER RESNAMES
         ELSEIF (CLI,0(CURSOR),GE,C'0')
           PERFORM READ_LIST_LINE
         ELSEIF (CLI,0(CURSOR),GE,C'A'),AND,(CLI,1(CURSOR),LE,C' ')
           B     DISPLAY
         ELSE
           PERFORM READ_LOCATOR
         ENDIF
*
* In: R3 a serial number.
RETRIEVE PERFORM READ_BOOKING
         BNZ   NOT_FOUND
         PERFORM TAKE_IN_HAND
         MVI   CX_SHOW,SHOW_ALL
         HANDOVER RESSHOW
NOT_FOUND HANDOVER RESWATCH
*
DISPLAY  DS    0H
         SELECT CLI,0(CURSOR),EQ
         WHEN  (C'A',C'R')
           MVI   CX_SHOW,SHOW_ALL
         WHEN  (C'I')
           MVI   CX_SHOW,SHOW_ITINERARY
         WHEN  (C'N')
           MVI   CX_SHOW,SHOW_NAMES
         WHEN  (C'H')
           LA    CURSOR,1(,CURSOR)
           PERFORM READ_END
           IF    (TM,WK_STATE,WK_FILED,Z)
             DECLINE 'RETRIEVE A BOOKING FIRST, LIKE *ABCDEF'
           ENDIF
           HANDOVER RESHIST
         OTHRWISE
           MISTAKE 'THERE IS NO SUCH DISPLAY'
         ENDSEL
         LA    CURSOR,1(,CURSOR)
         PERFORM READ_END
         IF    (CLI,BK_ITEMS,EQ,0)
           DECLINE 'NO BOOKING IS IN HAND. SELL OR RETRIEVE ONE'
         ENDIF
         HANDOVER RESSHOW
*
* Out: R3 the serial number.
READ_LOCATOR ROUTINE
         SR    R6,R6
         DO    FROM=(R2,L'WK_LOCATOR)
           LA    R1,ALPHABET+L'ALPHABET-1
           LA    R0,ALPHABET
           DO    WHILE=(CLC,0(1,R1),NE,0(CURSOR))
             IF    (CR,R1,EQ,R0)
               MISTAKE 'A LOCATOR HAS SIX LETTERS'
             ENDIF
             BCTR  R1,0
           ENDDO
           MH    R6,=H'26'
           AR    R6,R1
           SR    R6,R0
           LA    CURSOR,1(,CURSOR)
         ENDDO
         PERFORM READ_END
         PERFORM READ_SECRET
         BNZ   NOT_FOUND
         LR    R3,R6
         LA    R4,CT_SECRET+4*(ROUNDS-1)
         LH    R5,=H'-4'
         PERFORM PERMUTE
         ENDROUT
*
* Out: R3 the serial number.
READ_LIST_LINE ROUTINE
         PERFORM READ_NUMBER
         PERFORM READ_END
         IF    (CLI,WK_LIST_KIND,NE,WK_NAME_LIST)
           DECLINE 'LIST NAMES FIRST, LIKE *-RIVERA'
         ENDIF
         IF    (LTR,R1,R1,Z),OR,(CH,R1,GT,WK_LINE_COUNT)
           DECLINE 'THE LIST HAS NO SUCH LINE'
         ENDIF
         SLL   R1,2
         L     R3,WK_LINES-4(R1)
         ENDROUT
*
* Makes the record just read the booking in hand.
TAKE_IN_HAND ROUTINE
         MVI   WK_STATE,WK_FILED+WK_PHONED+WK_TICKETED
         PERFORM READ_SECRET
         PERFORM MAKE_LOCATOR
         SR    R4,R4
         SR    R5,R5
         LA    THIS,BK_ITEMS
         DO    WHILE=(CLI,IT_SIZE,NE,0)
           IF    (CLI,IT_TYPE,EQ,IT_NAME)
             LA    R4,1(,R4)
           ELSEIF (CLI,IT_TYPE,EQ,IT_SEGMENT)
             LA    R5,1(,R5)
           ENDIF
           NEXTITEM
         ENDDO
         STH   R4,WK_NAMES
         STH   R5,WK_SEGMENTS
         ENDROUT
*
         COPY  SCANNING
         COPY  ITEMS
         COPY  READING
         COPY  LOCATORS
         ENDMOD
         END
