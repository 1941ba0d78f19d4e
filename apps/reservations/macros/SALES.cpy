* SALES: routines that bring a flight into FL_RECORD, to be changed.
*
* A sell leaves its flight there unwritten, so that an end in the same
* message need not read it again. RESROUTE writes it otherwise.
*
* In: R2 the address of a key outside FL_RECORD. Reads and holds that
* flight. Out: condition code zero if it exists.
HOLD_FLIGHT ROUTINE
         IF    (TM,CX_FLAGS,CX_UNWRITTEN,O)
           CLC   FL_KEY,0(R2)
           BER   R14
           PERFORM WRITE_FLIGHT
         ENDIF
         MVC   FL_KEY,0(R2)
         MFREAD FLIGHTS,AREA=FL_RECORD,LENGTH=FL_ROOM,HOLD=YES
         ST    R0,CX_FLIGHT_SIZE
         LTR   R15,R15
         ENDROUT
*
* Keeps R2 and R3.
WRITE_FLIGHT ROUTINE
         NI    CX_FLAGS,255-CX_UNWRITTEN
         L     R0,CX_FLIGHT_SIZE
         MFUPDATE FLIGHTS,AREA=FL_RECORD,LENGTH=(0)
         ENDROUT
