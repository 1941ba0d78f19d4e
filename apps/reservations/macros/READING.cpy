* READING: brings a booking's record into the work area. Needs ITEMS.
*
* In: R3 a serial number. Out: the record in the work area, and
* condition code zero if there is one.
READ_BOOKING ROUTINE
         TM    WK_STATE,WK_CHANGED
         BO    UNFINISHED
         PERFORM CLEAR_BOOKING
         ST    R3,BK_SERIAL
         MFREAD BOOKINGS,AREA=BK_RECORD,LENGTH=BK_ROOM
         IF    (LTR,R15,R15,Z)
           SH    R0,=Y(BK_HEADER_SIZE)
           STH   R0,WK_ITEM_BYTES
         ENDIF
         LTR   R15,R15
         ENDROUT
UNFINISHED DECLINE 'END (E) OR IGNORE (I) THE BOOKING IN HAND FIRST'
