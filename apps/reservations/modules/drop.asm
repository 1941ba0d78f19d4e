* RESDROP: cancels segments, and ignores changes. Reenterable.
*
*   X2  X1-3  XI   Cancel a segment, a range, or the itinerary
*   I   IR         Ignore; ignore and retrieve again
*
* Seats that were never ended go back at once. Confirmed ones are only
* marked, and go back at the end, since an ignore must keep them.
*
* In:   CURSOR at the entry.
* Uses: R4 and R5 the first and last segment, R6 the present one.
         COPY  LAYOUTS
*
RESDROP  MODULE
         OI    CX_FLAGS,CX_HOLD_STALE
         CLI   0(CURSOR),C'I'
         LA    CURSOR,1(,CURSOR)
         BE    IGNORE
*
         IF    (CLI,0(CURSOR),EQ,C'I')
           LA    CURSOR,1(,CURSOR)
           PERFORM READ_END
           PERFORM CANCEL_ALL
           IF    (LTR,R6,R6,Z)
             DECLINE 'THERE IS NO ITINERARY TO CANCEL'
           ENDIF
         ELSE
           PERFORM READ_RANGE
           PERFORM CANCEL_RANGE
           IF    (CR,R6,LT,R5)
             DECLINE 'THE ITINERARY HAS NO SUCH SEGMENT'
           ENDIF
         ENDIF
         OI    WK_STATE,WK_CHANGED
         IF    (CLI,BK_ITEMS,EQ,0)     Nothing is left to end or ignore
           PERFORM CLEAR_BOOKING
         ENDIF
         OI    CX_FLAGS,CX_SHOW_LATER
         B     ACCEPT
*
IGNORE   DS    0H
         IF    (CLI,0(CURSOR),EQ,C'R')
           LA    CURSOR,1(,CURSOR)
           MVC   CX_SERIAL,BK_SERIAL   Zero unless it is on file
         ENDIF
         PERFORM READ_END
         PERFORM CANCEL_ALL     Its marks are forgotten with the rest
         PERFORM CLEAR_BOOKING
         PERFORM CLEAR_LIST
         NI    CX_FLAGS,255-CX_SHOW_LATER
         PUT   'IGNORED'
         PERFORM SAY
         IF    (CLC,CX_SERIAL,NE,=F'0')
           HANDOVER RESFIND
         ENDIF
         B     ACCEPT
*
* Out: R4 and R5.
READ_RANGE ROUTINE
         PERFORM READ_NUMBER
         LR    R4,R1
         IF    (CLI,0(CURSOR),EQ,C'-')
           LA    CURSOR,1(,CURSOR)
           PERFORM READ_NUMBER
         ENDIF
         LR    R5,R1
         IF    (LTR,R4,R4,Z),OR,(CR,R4,GT,R5)
           MISTAKE 'A SEGMENT, A RISING RANGE OR I FOLLOWS THE X'
         ENDIF
         PERFORM READ_END
         ENDROUT
*
CANCEL_ALL ROUTINE LEAF
         LA    R4,1
         LA    R5,SEGMENT_LIMIT
         B     CANCEL_RANGE
*
* In: R4 and R5, numbered as displayed. Out: R6 how many there were.
CANCEL_RANGE ROUTINE
         SR    R6,R6
         LA    THIS,BK_ITEMS
         DO    WHILE=(CLI,IT_SIZE,NE,0)
           IF    (CLI,IT_TYPE,NE,IT_SEGMENT),OR,                       X
               (CLC,SG_STATUS,EQ,=C'XX')
             NEXTITEM
           ELSE
             LA    R6,1(,R6)
             IF    (CR,R6,LT,R4),OR,(CR,R6,GT,R5)
               NEXTITEM
             ELSEIF (CLC,SG_STATUS,EQ,=C'SS')
               PERFORM RETURN_SEATS
               PERFORM DROP_ITEM
             ELSE
               MVC   SG_STATUS,=C'XX'
               NEXTITEM
             ENDIF
           ENDIF
         ENDDO
         ENDROUT
*
         COPY  SCANNING
         COPY  LINES
         COPY  ITEMS
         COPY  SEATS
         COPY  SALES
         ENDMOD
         END
