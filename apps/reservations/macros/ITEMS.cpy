* ITEMS: routines that change the booking in the work area. They keep
* all that follows its last item at zero.
*
* In: R0 the item's size, R1 its type. Out: THIS, with an odd size
* made even by a blank. Keeps R2 and R3.
ADD_ITEM ROUTINE LEAF
         LH    THIS,WK_ITEM_BYTES
         LR    R15,R0
         LA    R15,1(,R15)
         N     R15,=F'-2'
         LA    R0,0(R15,THIS)
         IF    (CH,R0,GT,=Y(L'BK_ITEMS))
           DECLINE 'THE BOOKING IS FULL'
         ENDIF
         STH   R0,WK_ITEM_BYTES
         LA    THIS,BK_ITEMS(THIS)
         STC   R15,IT_SIZE
         STC   R1,IT_TYPE
         AR    R15,THIS
         BCTR  R15,0
         MVI   0(R15),C' '
         OI    WK_STATE,WK_CHANGED
         ENDROUT
*
* Removes the item THIS, so that THIS is then the next one.
DROP_ITEM ROUTINE LEAF
         IF    (CLI,IT_TYPE,EQ,IT_SEGMENT)
           LH    R1,WK_SEGMENTS
           BCTR  R1,0
           STH   R1,WK_SEGMENTS
         ENDIF
         SR    R2,R2
         IC    R2,IT_SIZE
         LH    R3,WK_ITEM_BYTES
         LR    R0,R3
         SR    R0,R2
         STH   R0,WK_ITEM_BYTES
         LA    R3,BK_ITEMS(R3)  The old end
         LR    R1,THIS
         DO    WHILE=(CR,R1,LT,R3)
           LA    R15,0(R2,R1)
           SR    R0,R0
           IF    (CR,R15,LT,R3)
             LH    R0,0(,R15)
           ENDIF
           STH   R0,0(,R1)
           LA    R1,2(,R1)
         ENDDO
         ENDROUT
*
* Forgets the booking. RESHOLD sees to the hold record later.
CLEAR_BOOKING ROUTINE LEAF
         LA    R1,WK_PROGRESS
         LA    R2,BK_ITEMS
         AH    R2,WK_ITEM_BYTES
         DO    UNTIL=(CR,R1,GE,R2)
           XC    0(32,R1),0(R1)
           LA    R1,32(,R1)
         ENDDO
         ENDROUT
*
* Forgets the numbered lines.
CLEAR_LIST ROUTINE LEAF
         IF    (CLI,WK_LIST_KIND,NE,0)
           XC    WK_LIST(WK_LINES-WK_LIST),WK_LIST
           XC    WK_LINES(256),WK_LINES
           XC    WK_LINES+256(LIST_LIMIT*LN_SIZE-256),WK_LINES+256
         ENDIF
         ENDROUT
