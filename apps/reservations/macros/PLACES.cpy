* PLACES: the seats of a row. I is left out, since it looks like 1.
PLACES   DC    C'ABCDEFGHJK'
*
* In: R1 the address of PL_SEATS, PL_TAKEN or SM_ROWS; R2 that of an
* SG_SEAT. Out: R1 the address of the row, R0 the seat's bit in it, and
* condition code zero if the bit is off. Keeps R2.
TEST_SEAT ROUTINE LEAF
         SR    R3,R3
         IC    R3,0(,R2)
         BCTR  R3,0
         AR    R1,R3
         AR    R1,R3
         IC    R3,1(,R2)
         L     R0,=A(X'8000')
         SRL   R0,0(R3)
         LH    R3,0(,R1)
         NR    R3,R0
         ENDROUT
