* RESSTOCK: changes the inventory for one segment or seat, on every leg
* of its flight. Reenterable.
*
*   TAKE        A segment: sets CX_LEFT to the fewest seats that its
*               class has on a leg, or to -1 if a leg lacks the class.
*               If they are enough, takes them, unless it is LL.
*               A seat, which must be free: takes it.
*   GIVE_BACK   Whatever its status says that it has: seats, or a place
*               on the waitlist.
*   ENLIST      Puts a segment at the end of the waitlist.
*
* In:   CX_FUNCTION and THIS; for ENLIST, BK_SERIAL.
* Out:  CX_CLEAR_LATER if a waitlist may now clear.
* Uses: R4 1 to take or -1 to give back, R5 the next leg, R6 a count or
*       a seat map.
         COPY  LAYOUTS
WAITLIST_LIMIT   EQU   200      Segments on one leg
*
RESSTOCK MODULE
         LA    R4,1
         IF    (CLI,CX_FUNCTION,EQ,GIVE_BACK)
           LCR   R4,R4
           SELECT CLC,SG_STATUS,EQ
           WHEN  (=C'LL',=C'NO',=C'UN')
             B     ACCEPT
           ENDSEL
         ENDIF
         PERFORM START_LEGS
         IF    (CLI,IT_SIZE,EQ,SEAT_SIZE)
           PERFORM MARK_SEAT
         ELSEIF (CLI,CX_FUNCTION,EQ,ENLIST)
           PERFORM JOIN_WAITLIST
         ELSEIF (CLI,CX_FUNCTION,EQ,TAKE)
           PERFORM FIND_LEAST
           SR    R0,R0
           IC    R0,SG_SEATS
           IF    (C,R0,LE,CX_LEFT),AND,(CLC,SG_STATUS,NE,=C'LL')
             PERFORM START_LEGS
             PERFORM COUNT_ON_LEGS
           ENDIF
         ELSEIF (CLC,SG_STATUS,EQ,=C'HL')
           PERFORM LEAVE_WAITLIST
         ELSE
           PERFORM COUNT_ON_LEGS
         ENDIF
         B     ACCEPT
LOST_FLIGHT BROKEN 101          Nothing removes a flight that is in use
*
START_LEGS ROUTINE
         LA    R2,SG_FLIGHT
         PERFORM HOLD_FLIGHT
         BNZ   LOST_FLIGHT
         PERFORM LIST_LEGS
         ENDROUT
*
* A through flight counts its uses, so that its legs are not changed
* under them.
COUNT_USE ROUTINE
         IF    (CLI,FL_STOPS,NE,0)
           L     R0,FL_USES
           AR    R0,R4
           ST    R0,FL_USES
           PERFORM WRITE_FLIGHT
         ENDIF
         ENDROUT
*
* Holds the next leg; a flight with no stops is at hand already. Out:
* condition code zero if it exists.
HOLD_LEG ROUTINE
         PERFORM NEXT_LEG
         IF    (CLC,FL_KEY,NE,CX_LEG_KEY)
           PERFORM HOLD_FLIGHT
         ENDIF
         ENDROUT
*
* Out: CX_LEFT.
FIND_LEAST ROUTINE
         SR    R6,R6
         IF    (CLI,FL_STATUS,EQ,FL_OPEN)
           L     R6,=F'8388607'
         ENDIF
         DO    UNTIL=(C,R5,GE,CX_LEGS_END)
           PERFORM HOLD_LEG
           IF    (Z)
             LA    R1,SG_CLASS
             PERFORM FIND_CLASS
           ENDIF
           IF    (E)
             PERFORM SEATS_ON_SALE
           ELSE
             LH    R0,=H'-1'
           ENDIF
           IF    (CR,R0,LT,R6)
             LR    R6,R0
           ENDIF
         ENDDO
         ST    R6,CX_LEFT
         ENDROUT
*
COUNT_ON_LEGS ROUTINE
         PERFORM COUNT_USE
         DO    UNTIL=(C,R5,GE,CX_LEGS_END)
           PERFORM HOLD_LEG
           BNZ   LOST_FLIGHT
           LA    R1,SG_CLASS
           PERFORM FIND_CLASS
           BNE   LOST_FLIGHT
           SR    R3,R3
           IC    R3,SG_SEATS
           IF    (LTR,R4,R4,M)
             LCR   R3,R3
           ENDIF
           PERFORM COUNT_SEATS
           PERFORM WRITE_FLIGHT
           IF    (LTR,R4,R4,M),AND,(TM,FL_FLAGS,FL_WAITED_FOR,O)
             PERFORM CLEAR_LATER
           ENDIF
         ENDDO
         ENDROUT
*
JOIN_WAITLIST ROUTINE
         MFSERIAL WAITLIST
         ST    R1,CX_PACKED
         MVC   SG_TURN,CX_PACKED
         DO    UNTIL=(C,R5,GE,CX_LEGS_END)
           PERFORM HOLD_LEG
           IF    (NZ)
             DECLINE 'A FLIGHT WAS CANCELLED AFTER THE SELL. CANCEL IT'
           ENDIF
           PERFORM CHECK_ROOM
           MVC   WL_TURN,SG_TURN
           MVI   WL_VERSION,LAYOUT_VERSION
           MVC   WL_CLASS,SG_CLASS
           MVC   WL_SEATS,SG_SEATS
           MVC   WL_BOOKING,BK_SERIAL
           MFADD WAITLIST,AREA=WL_RECORD,LENGTH=WL_SIZE
           OI    FL_FLAGS,FL_WAITED_FOR
           PERFORM WRITE_FLIGHT
           PERFORM CLEAR_LATER  There may be seats already
         ENDDO
         ENDROUT
*
* Out: WL_LEG.
CHECK_ROOM ROUTINE
         XC    WL_RECORD(WL_SIZE),WL_RECORD
         MVC   WL_LEG,FL_KEY
         LA    R6,WAITLIST_LIMIT
         DO    INF
           MFBROWSE WAITLIST,AREA=WL_RECORD,LENGTH=WL_SIZE,FROM=NEXT,  X
               MATCH=L'WL_LEG
           DOEXIT (LTR,R15,R15,NZ)
           IF    (SH,R6,=H'1',Z)
             DECLINE 'THE WAITLIST IS FULL'
           ENDIF
         ENDDO
         ENDROUT
*
LEAVE_WAITLIST ROUTINE
         DO    UNTIL=(C,R5,GE,CX_LEGS_END)
           PERFORM NEXT_LEG
           MVC   WL_LEG,CX_LEG_KEY
           MVC   WL_TURN,SG_TURN
           MFDELETE WAITLIST,AREA=WL_RECORD
         ENDDO
         ENDROUT
*
MARK_SEAT ROUTINE
         PERFORM COUNT_USE
         GETMAIN R,LV=SM_SIZE
         LR    R6,R1
         USING SEATMAP,R6
         DO    UNTIL=(C,R5,GE,CX_LEGS_END)
           PERFORM NEXT_LEG
           XC    SEATMAP(SM_SIZE),SEATMAP
           MVC   SM_LEG,CX_LEG_KEY
           MVI   SM_VERSION,LAYOUT_VERSION
           MFREAD SEATS,AREA=SEATMAP,LENGTH=SM_SIZE,HOLD=YES
           LA    R1,SM_ROWS
           LA    R2,SG_SEAT
           PERFORM TEST_SEAT
           IF    (Z),AND,(LTR,R4,R4,M),ORIF,(LTR,R3,R3,NZ),AND,        X
               (LTR,R4,R4,P)
             BROKEN 105         Taken twice, or given back twice
           ENDIF
           LH    R3,0(,R1)
           XR    R3,R0
           STH   R3,0(,R1)
           MFDELETE SEATS,AREA=SEATMAP
           IF    (OC,SM_ROWS,SM_ROWS,NZ)
             MFADD SEATS,AREA=SEATMAP,LENGTH=SM_SIZE
           ENDIF
         ENDDO
         FREEMAIN R,LV=SM_SIZE,A=(R6)
         ENDROUT
*
         COPY  SEATS
         COPY  SALES
         COPY  LEGS
         COPY  PLACES
         COPY  CLEARING
         ENDMOD
         END
