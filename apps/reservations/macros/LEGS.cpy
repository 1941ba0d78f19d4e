* LEGS: routines that go through the legs of a flight, with R5:
*
*        PERFORM LIST_LEGS
*        DO    UNTIL=(C,R5,GE,CX_LEGS_END)
*          PERFORM NEXT_LEG
*
* In: FL_RECORD, a leg or a through flight. Out: CX_LEGS.
LIST_LEGS ROUTINE LEAF
         MVC   CX_LEG_KEY,FL_KEY
         MVC   CX_LEGS(L'FL_MARKET),FL_MARKET
         SR    R1,R1
         IF    (CLI,FL_STOPS,NE,0)
           MVC   CX_LEGS(LEG_LIMIT*L'FL_LEGS),FL_LEGS
           IC    R1,FL_STOPS
           MH    R1,=Y(L'FL_LEGS)
         ENDIF
         LA    R5,CX_LEGS
         LA    R1,L'FL_LEGS(R1,R5)
         ST    R1,CX_LEGS_END
         ENDROUT
*
* Out: CX_LEG_KEY, and its address in R2.
NEXT_LEG ROUTINE LEAF
         MVC   CX_LEG_KEY(L'FL_MARKET),0(R5)
         LA    R5,L'FL_LEGS(,R5)
         LA    R2,CX_LEG_KEY
         ENDROUT
