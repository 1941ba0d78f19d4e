* SEATS: the inventory rules, applied to the flight in FL_RECORD.
*
* In: R1 the address of a class letter. Out: R2 that CLASS, and
* condition code equal if the flight has it.
FIND_CLASS ROUTINE LEAF
         LA    R2,FL_CLASSES
         USING CLASS,R2
         SR    R0,R0
         IC    R0,FL_CLASS_COUNT
         DO    WHILE=(SH,R0,=H'1',NM)
           DOEXIT (CLC,CL_LETTER,EQ,0(R1))
           LA    R2,CL_SIZE(,R2)
         ENDDO
         ENDROUT
         DROP  R2
*
* In: R2 a CLASS. Out: R0 the seats that it can sell, which is the
* least room in it and in those above it. Keeps R2.
SEATS_LEFT ROUTINE LEAF
         L     R0,=F'8388607'
         LR    R3,R2
         USING CLASS,R3
         DO    INF
           L     R1,CL_LIMIT
           SL    R1,CL_SOLD
           SLL   R1,8           Drop the letters and keep the sign
           SRA   R1,8
           IF    (M)            A new schedule has lowered the limit
             SR    R1,R1
           ENDIF
           IF    (CR,R1,LT,R0)
             LR    R0,R1
           ENDIF
           DOEXIT (CLC,CL_LETTER,EQ,CL_CABIN)
           SH    R3,=Y(CL_SIZE)
         ENDDO
         ENDROUT
         DROP  R3
*
* In: R2 a CLASS, R3 seats sold, or below zero, given back.
COUNT_SEATS ROUTINE LEAF
         USING CLASS,R2
         DO    INF
           LR    R1,R3
           AL    R1,CL_SOLD
           ST    R1,CL_SOLD
           DOEXIT (CLC,CL_LETTER,EQ,CL_CABIN)
           SH    R2,=Y(CL_SIZE)
         ENDDO
         ENDROUT
         DROP  R2
*
* In: R1 the address of a class letter. Out: R0 the seats that can be
* sold in it: none if the flight is cancelled or has no such class.
SEATS_ON_SALE ROUTINE
         PERFORM FIND_CLASS
         IF    (E),AND,(CLI,FL_STATUS,EQ,FL_OPEN)
           PERFORM SEATS_LEFT
         ELSE
           SR    R0,R0
         ENDIF
         ENDROUT
