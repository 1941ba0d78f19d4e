* OTHERS: routines for work on bookings that no agent has in hand. They
* need ITEMS.
*
* Out: WORK, a new and empty work area.
NEW_WORK_AREA ROUTINE LEAF
         GETMAIN R,LV=WK_SIZE
         LR    WORK,R1
         DO    FROM=(R2,WK_SIZE/4)
           XC    0(4,R1),0(R1)
           LA    R1,4(,R1)
         ENDDO
         ENDROUT
*
* In: R3 a serial number. Out: that booking, held, and condition code
* zero if there is one.
HOLD_BOOKING ROUTINE
         PERFORM CLEAR_BOOKING
         ST    R3,BK_SERIAL
         MFREAD BOOKINGS,AREA=BK_RECORD,LENGTH=BK_ROOM,HOLD=YES
         IF    (LTR,R15,R15,Z)
           SH    R0,=Y(BK_HEADER_SIZE)
           STH   R0,WK_ITEM_BYTES
         ENDIF
         LTR   R15,R15
         ENDROUT
