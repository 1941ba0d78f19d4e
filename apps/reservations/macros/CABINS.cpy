* CABINS: the real size of a cabin of the flight in FL_RECORD.
*
* In: R2 its top CLASS. Out: R1 its seats, which is the limit without
* the overbooking. Keeps R2.
CABIN_SEATS ROUTINE LEAF
         SR    R15,R15
         IC    R15,FL_OVERBOOKING
         LA    R15,100(,R15)
         L     R1,CL_LIMIT-CLASS(,R2)
         LA    R1,0(,R1)
         M     R0,=F'100'
         AR    R1,R15           Rounds up, as the limit rounded down
         BCTR  R1,0
         DR    R0,R15
         ENDROUT
