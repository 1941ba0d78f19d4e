* SALES: routines that change the inventory for the segment THIS. They
* need SEATS.
*
* Reads and holds its flight. Out: condition code zero if it exists.
HOLD_FLIGHT ROUTINE
         MVC   FL_KEY,SG_FLIGHT
         MFREAD FLIGHTS,AREA=FL_RECORD,LENGTH=FL_ROOM,HOLD=YES
         ST    R0,CX_FLIGHT_SIZE
         LTR   R15,R15
         ENDROUT
*
* In: R2 a CLASS, R3 seats sold, or below zero, given back.
COUNT_SEATS ROUTINE
         USING CLASS,R2
         DO    INF
           LR    R1,R3
           AL    R1,CL_SOLD
           ST    R1,CL_SOLD
           DOEXIT (CLC,CL_LETTER,EQ,CL_CABIN)
           SH    R2,=Y(CL_SIZE)
         ENDDO
         DROP  R2
         L     R0,CX_FLIGHT_SIZE
         MFUPDATE FLIGHTS,AREA=FL_RECORD,LENGTH=(0)
         ENDROUT
*
* Gives its seats back.
RETURN_SEATS ROUTINE
         PERFORM HOLD_FLIGHT
         BNZ   LOST_FLIGHT
         LA    R1,SG_CLASS
         PERFORM FIND_CLASS
         BNE   LOST_FLIGHT
         SR    R3,R3
         IC    R3,SG_SEATS
         LCR   R3,R3
         PERFORM COUNT_SEATS
         ENDROUT
LOST_FLIGHT ABEND 101           Nothing removes a flight that has sales
