* RESROUTE: the start of transaction RES. Reenterable.
*
* Links to a module for each entry of the message, chosen by the
* entry's first character. If one is declined, all are backed out.
*
* In:   the transaction block.
* Out:  return code 0, or 8 with the reason as the reply.
* Uses: R4 the message's length, then the entries still allowed.
         COPY  LAYOUTS
ENTRY_LIMIT      EQU   40       Not counting a run of RESFIELD's
REPLY_LIMIT      EQU   30000    Bytes; one more entry still fits
EFFORT_LIMIT     EQU   20000    Records; likewise
RENEWAL_SECONDS  EQU   10       Spares a write for each message
*
RESROUTE MODULE FIRST=YES
         L     R4,TXINLEN
         IF    (CH,R4,GT,=Y(MESSAGE_LIMIT))
           DECLINE 'THE MESSAGE IS OVER 4000 CHARACTERS'
         ENDIF
         PERFORM COPY_MESSAGE
         L     R0,WK_HOLD_SERIAL
         IF    (LTR,R0,R0,NZ)
           PERFORM CHECK_HOLD
         ENDIF
         LA    CURSOR,CX_TEXT
         LA    R4,ENTRY_LIMIT
         DO    WHILE=(C,CURSOR,LT,CX_END)
           IF    (CLI,0(CURSOR),LE,C' ')
             LA    CURSOR,1(,CURSOR)
           ELSE
             SH    R4,=H'1'
             BM    TOO_MUCH
             ST    CURSOR,CX_ENTRY
             ST    CURSOR,CX_CURSOR
             SELECT CLI,0(CURSOR),EQ
             WHEN  (C'-',C'9',C'7',C'6',C'5')
               LINK  EP=RESFIELD
             WHEN  (C'E')
               LINK  EP=RESEND
             OTHRWISE
               IF    (TM,CX_FLAGS,CX_UNWRITTEN,O)
                 PERFORM WRITE_FLIGHT
               ENDIF
               SELECT CLI,0(CURSOR),EQ
               WHEN  (C'0')
                 LINK  EP=RESSELL
               WHEN  (C'1')
                 LINK  EP=RESAVAIL
               WHEN  (C'*')
                 LINK  EP=RESFIND
               WHEN  (C'I',C'X')
                 LINK  EP=RESDROP
               WHEN  (C'4')
                 LINK  EP=RESSEATS
               WHEN  (C'.')
                 LINK  EP=RESSTATE
               WHEN  (C'Q')
                 LINK  EP=RESQUEUE
               OTHRWISE
                 LINK  EP=RESHELP
               ENDSEL
             ENDSEL
             IF    (LTR,R15,R15,NZ)
               STC   R15,CX_VERDICT
               LINK  EP=RESHELP
               B     BACK_OUT
             ENDIF
             L     R0,CX_SAID
             CH    R0,=Y(REPLY_LIMIT)
             BH    TOO_MUCH
             L     R0,CX_EFFORT
             CH    R0,=Y(EFFORT_LIMIT)
             BH    TOO_MUCH
             L     CURSOR,CX_CURSOR
             IF    (TM,CX_FLAGS,CX_CLEAR_LATER,O)
               LINK  EP=RESCLEAR       Before anyone else can sell
             ENDIF
           ENDIF
         ENDDO
         IF    (CH,R4,EQ,=Y(ENTRY_LIMIT))
           DECLINE 'THE MESSAGE IS EMPTY. TYPE HELP FOR THE ENTRIES'
         ENDIF
         IF    (TM,CX_FLAGS,CX_UNWRITTEN,O)
           PERFORM WRITE_FLIGHT
         ENDIF
*
* Without a work area nobody could end or ignore what is left.
         IF    (TM,WK_STATE,WK_CHANGED,O),AND,(CLC,TXTERMLN,EQ,=H'0')
           DECLINE 'WITHOUT A TERMINAL, END (E) IN THE SAME MESSAGE'
         ENDIF
*
* A booking that is sold and ended in one message never has a hold.
         IF    (TM,CX_FLAGS,CX_HOLD_STALE,O)
           L     R0,WK_HOLD_SERIAL
           IF    (LTR,R0,R0,NZ),OR,(TM,WK_STATE,WK_CHANGED,O)
             MVI   CX_FUNCTION,RENEW
             LINK  EP=RESHOLD
           ENDIF
         ENDIF
         IF    (TM,CX_FLAGS,CX_SHOW_LATER,O)
           MVI   CX_SHOW,SHOW_ITINERARY
           LINK  EP=RESSHOW
         ENDIF
         L     R0,CX_SAID
         IF    (LTR,R0,R0,Z)
           REPLY '*'
         ENDIF
         B     ACCEPT
TOO_MUCH DECLINE 'TOO MANY ENTRIES FOR ONE MESSAGE'
*
* Holds the terminal's hold record, so that it cannot time out while
* the message runs, or else learns that it has.
CHECK_HOLD ROUTINE
         MFREAD HOLDS,AREA=WK_HOLD,LENGTH=L'WK_HOLD,HOLD=YES
         L     R0,TXTIME
         SL    R0,WK_HOLD_TIME
         IF    (CH,R15,EQ,=H'4')
           INVOKE RESHOLD,LAPSE
         ELSEIF (CH,R0,GE,=Y(RENEWAL_SECONDS))
           OI    CX_FLAGS,CX_HOLD_STALE
         ENDIF
         ENDROUT
*
* In: R4 the message's length. Out: CX_TEXT and CX_END.
COPY_MESSAGE ROUTINE LEAF
         L     R1,TXINPUT
         LA    R2,CX_TEXT
         DO    WHILE=(LTR,R3,R4,P)
           IF    (CH,R3,GT,=H'256')
             LA    R3,256
           ENDIF
           SR    R4,R3
           BCTR  R3,0
           EX    R3,MOVE_PIECE
           EX    R3,TIDY_PIECE
           LA    R1,1(R3,R1)
           LA    R2,1(R3,R2)
         ENDDO
         ST    R2,CX_END
         ENDROUT
MOVE_PIECE MVC 0(0,R2),0(R1)
TIDY_PIECE TR  0(0,R2),TIDY
*
* Letters become capitals; control characters and the no-break space,
* blanks; lone accents, apostrophes; the lozenge, an at sign; and the
* section sign and the backslash, ENTRY_END.
TIDY     DC    64C' '
         DC    X'404062636465666768694A4B4C4D4E4F'
         DC    X'507172737475767778595A5B5C5D5E5F'
         DC    X'606162636465666768696A6B6C6D6E6F'
         DC    X'8071727374757677787D7A7B7C7D7E7F'
         DC    X'80C1C2C3C4C5C6C7C8C98A8BACADAE8F'
         DC    X'90D1D2D3D4D5D6D7D8D99A9B9E9D9E7C'
         DC    X'A0A1E2E3E4E5E6E7E8E9AAABACADAEAF'
         DC    X'B0B1B2B3B400B6B7B8B9BABBBCBD7DBF'
         DC    X'C0C1C2C3C4C5C6C7C8C9CAEBECEDEEEF'
         DC    X'D0D1D2D3D4D5D6D7D8D9DAFBFCFDFEDF'
         DC    X'00E1E2E3E4E5E6E7E8E9EAEBECEDEEEF'
         DC    X'F0F1F2F3F4F5F6F7F8F9FAFBFCFDFE40'
*
         COPY  SALES
         ENDMOD
         END
