* CHAINS: follows a flight's chain through the booking in the work
* area.
*
* In: R2 the address of the flight's key. Out: R3 the booking before
* this one, or 0.
FIND_PREVIOUS ROUTINE LEAF
         SR    R3,R3
         LA    THIS,BK_ITEMS
         DO    WHILE=(CLI,IT_SIZE,NE,0)
           IF    (CLI,IT_TYPE,EQ,IT_SEGMENT),OR,                       X
               (CLI,IT_TYPE,EQ,IT_CANCELLED),ANDIF,                    X
               (CLC,SG_FLIGHT,EQ,0(R2))
             MVC   CX_PACKED(4),SG_PREVIOUS
             L     R3,CX_PACKED
           ENDIF
           NEXTITEM
         ENDDO
         ENDROUT
