* RESDROP: cancels segments, and ignores changes. Reenterable.
*
*   X2  X1-3  XI   Cancel a segment, a range, or the itinerary
*   I   IR         Ignore; ignore and retrieve again
*
* Seats that were never ended go back at once. Confirmed ones are only
* marked, and go back at the end, since an ignore must keep them.
*
* In:   CURSOR at the entry.
* Uses: R4 and R5 the first and last segment, R6 a count.
         COPY  LAYOUTS
SALE             EQU   CX_LOCAL,L'SG_SALE
PARTY_SALE       EQU   CX_LOCAL,L'SG_SALE+L'SG_SEATS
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
           LA    R4,1
           LH    R5,WK_SEGMENTS
           IF    (LTR,R5,R5,Z)
             DECLINE 'THERE IS NO ITINERARY TO CANCEL'
           ENDIF
         ELSE
           PERFORM READ_RANGE
           IF    (CH,R5,GT,WK_SEGMENTS)
             DECLINE 'THE ITINERARY HAS NO SUCH SEGMENT'
           ENDIF
         ENDIF
         DO    UNTIL=(CR,R5,LT,R4)     Backwards, so the numbers stay
           PERFORM CANCEL
           BCTR  R5,0
         ENDDO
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
         LA    THIS,BK_ITEMS
         DO    WHILE=(CLI,IT_SIZE,NE,0)
           IF    (CLI,IT_TYPE,EQ,IT_SEGMENT),OR,                       X
               (CLI,IT_TYPE,EQ,IT_SEAT),ANDIF,(CLC,SG_STATUS,EQ,=C'SS')
             INVOKE RESSTOCK,GIVE_BACK
           ENDIF
           NEXTITEM
         ENDDO
         PERFORM CLEAR_BOOKING
         PERFORM CLEAR_LIST
         NI    CX_FLAGS,255-CX_SHOW_LATER
         PUTS  'IGNORED'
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
* Cancels the segment with the number R5.
CANCEL   ROUTINE
         LR    R6,R5
         LA    THIS,BK_ITEMS
         DO    INF
           DOEXIT (CLI,IT_TYPE,EQ,IT_SEGMENT),AND,(SH,R6,=H'1',Z)
           NEXTITEM
         ENDDO
         MVC   PARTY_SALE,SG_SALE
         SELECT CLC,SG_STATUS,EQ
         WHEN  (=C'SS',=C'LL',=C'NO')
           INVOKE RESSTOCK,GIVE_BACK
           PERFORM DROP_ITEM
         OTHRWISE
           MVI   IT_TYPE,IT_CANCELLING
           OI    WK_STATE,WK_UNSETTLED
           LH    R1,WK_SEGMENTS
           BCTR  R1,0
           STH   R1,WK_SEGMENTS
         ENDSEL
         PERFORM FIND_TWIN
         IF    (CLI,IT_SIZE,EQ,0)
           PERFORM VACATE_SEATS
         ENDIF
         ENDROUT
*
* An agent may sell a flight again before cancelling the old segment,
* and then the assigned seats stay. Out: THIS at a segment that has
* seats for PARTY_SALE, or at the end.
FIND_TWIN ROUTINE LEAF
         LA    THIS,BK_ITEMS
         DO    WHILE=(CLI,IT_SIZE,NE,0)
           IF    (CLI,IT_TYPE,EQ,IT_SEGMENT),AND,                      X
               (CLC,PARTY_SALE,EQ,SG_SALE)
             SELECT CLC,SG_STATUS,EQ
             WHEN  (=C'SS',=C'HK',=C'KL',=C'TK')
               BR    R14
             ENDSEL
           ENDIF
           NEXTITEM
         ENDDO
         ENDROUT
*
         COPY  SCANNING
         COPY  LINES
         COPY  ITEMS
         COPY  VACATING
         ENDMOD
         END
