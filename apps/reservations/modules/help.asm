* RESHELP: explains entries. Reenterable.
*
*   HELP  H  ?   Every entry, with an example
*
* It also gets each entry that no other module knows, and adds to the
* reason for a decline: the right form, and which entry was at fault.
*
* In:   CURSOR at the entry; or CX_VERDICT and CX_ENTRY.
* Uses: R4 the entry, R5 a row of the table.
         COPY  LAYOUTS
FORM_WIDTH       EQU   22
MEANING_WIDTH    EQU   38
ROW_SIZE         EQU   1+FORM_WIDTH+MEANING_WIDTH
QUOTE_LIMIT      EQU   40       Characters of the entry at fault
*
RESHELP  MODULE
         CLI   CX_VERDICT,ACCEPTED
         BNE   EXPLAIN
         IF    (CLC,0(4,CURSOR),EQ,=C'HELP')
           LA    CURSOR,3(,CURSOR)
         ELSE
           IF    (CLI,0(CURSOR),NE,C'H'),AND,(CLI,0(CURSOR),NE,C'?')
             B     UNKNOWN
           ENDIF
         ENDIF
         LA    CURSOR,1(,CURSOR)
         PERFORM SKIP_BLANKS
         BNE   UNKNOWN
         LA    R5,TABLE
         DO    WHILE=(CLI,0(R5),NE,0)
           PERFORM SHOW_ROW
           LA    R5,ROW_SIZE(,R5)
         ENDDO
         B     ACCEPT
UNKNOWN  DECLINE 'UNKNOWN ENTRY. TYPE HELP FOR THE ENTRIES'
*
EXPLAIN  L     R4,CX_ENTRY
         IF    (CLI,CX_VERDICT,EQ,MISTYPED)
           LA    R5,TABLE
           DO    WHILE=(CLI,0(R5),NE,0)
             IF    (CLC,0(1,R5),EQ,0(R4))
               PUTS  'FORM: '
               PERFORM SHOW_ROW
             ENDIF
             LA    R5,ROW_SIZE(,R5)
           ENDDO
         ENDIF
         LR    CURSOR,R4
         DO    WHILE=(CLI,0(CURSOR),NE,ENTRY_END)
           LA    CURSOR,1(,CURSOR)
         ENDDO
         LA    R1,CX_TEXT
         DO    WHILE=(CLI,0(R1),EQ,C' ')
           LA    R1,1(,R1)
         ENDDO
         IF    (CR,R4,NE,R1),OR,(C,CURSOR,LT,CX_END)
           PUTS  'NOTHING WAS DONE, BECAUSE OF: '
           LR    R1,R4
           LR    R0,CURSOR
           SR    R0,R4
           IF    (CH,R0,GT,=Y(QUOTE_LIMIT))
             LA    R0,QUOTE_LIMIT
           ENDIF
           PERFORM PUT_TEXT
           PERFORM SAY
         ENDIF
         B     ACCEPT
*
SHOW_ROW ROUTINE
         PUTS  1(R5),ROW_SIZE-1
         PERFORM SAY
         ENDROUT
*
TABLE    DS    0C
         HELPLINE '1','115JANJFKLAX','AVAILABILITY: 1, DATE, FROM, TO'
         HELPLINE '1','115JANJFKLAX2P-Y',                              X
               'FROM A TIME ON; WITH SEATS IN A CLASS'
         HELPLINE '1','1*','MORE FLIGHTS'
         HELPLINE '0','02Y1','SELL: 0, SEATS, CLASS, LINE'
         HELPLINE '0','02Y1*','SELL THE LINE AND ITS CONNECTION'
         HELPLINE '0','0AA1Y15JANJFKLAXNN2','SELL BY FLIGHT; NN, SEATS'
         HELPLINE '0','02Y1LL','WAITLIST; OR LL IN PLACE OF NN'
         HELPLINE '-','-RIVERA/ANA MS','NAME'
         HELPLINE '-','-2RIVERA/ANA/LUIS','TWO NAMES WITH ONE SURNAME'
         HELPLINE '-','-2@  -2@LEE/KIM','REMOVE NAME 2; REPLACE IT'
         HELPLINE '9','9212-555-0100  91@','PHONE; REMOVE THE FIRST'
         HELPLINE '7','7TAW/  7TAW10JAN/','TICKETING: NOW; ON A DATE'
         HELPLINE '6','6P','RECEIVED FROM (P: THE PASSENGER)'
         HELPLINE '5','5ANY TEXT  51@','REMARK; REMOVE THE FIRST'
         HELPLINE 'E','E  ER','END; END AND SHOW THE BOOKING'
         HELPLINE 'I','I  IR','IGNORE; IGNORE AND RETRIEVE AGAIN'
         HELPLINE '*','*ABCDEF','RETRIEVE BY LOCATOR'
         HELPLINE '*','*-RIVERA  *-RIVERA/AN','RETRIEVE BY NAME'
         HELPLINE '*','*2  *0','A LINE OF THE LIST; MORE NAMES'
         HELPLINE '*','*A  *I  *N  *H',                                X
               'SHOW ALL; ITINERARY; NAMES; HISTORY'
         HELPLINE 'X','X2  X1-3  XI','CANCEL ONE SEGMENT; SEVERAL; ALL'
         HELPLINE '.','.1HK','CONFIRM SEGMENT 1 AFTER KL OR TK'
         HELPLINE '4','4G1*','SEAT MAP OF SEGMENT 1'
         HELPLINE '4','4G1/12A  4G1/12A12B','ASSIGN ITS SEATS'
         HELPLINE '4','4GX1','RELEASE ITS SEATS'
         HELPLINE 'Q','QC  Q/17','COUNT THE QUEUES; WORK ONE'
         HELPLINE 'Q','QR  QN  QXI','REMOVE AND GO ON; SKIP; LEAVE'
         HELPLINE ' ','6P\E','JOINED ENTRIES: ALL OR NOTHING'
         DC    X'00'
*
         COPY  SCANNING
         COPY  LINES
         ENDMOD
         END
