* SCANALL: goes through every booking. Needs ITEMS.
*
* Reads the one after CX_SERIAL, and moves CX_SERIAL on. Out: condition
* code zero if there is one.
NEXT_BOOKING ROUTINE
         PERFORM CLEAR_BOOKING
         MVC   BK_SERIAL,CX_SERIAL
         MFBROWSE BOOKINGS,AREA=BK_RECORD,LENGTH=BK_ROOM,FROM=NEXT
         IF    (LTR,R15,R15,Z)
           MVC   CX_SERIAL,BK_SERIAL
           SH    R0,=Y(BK_HEADER_SIZE)
           STH   R0,WK_ITEM_BYTES
         ENDIF
         LTR   R15,R15
         ENDROUT
