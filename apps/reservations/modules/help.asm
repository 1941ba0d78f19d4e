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
           SELECT CLI,0(CURSOR),EQ
           WHEN  (C'4')
             DECLINE 'SEAT MAPS ARE NOT OFFERED. TYPE HELP'
           WHEN  (C'Q')
             DECLINE 'QUEUES ARE NOT OFFERED. TYPE HELP'
           WHEN  (C'.')
             DECLINE 'STATUS CHANGES ARE NOT OFFERED. TYPE HELP'
           ENDSEL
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
               PUT   'FORM: '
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
           PUT   'NOTHING WAS DONE, BECAUSE OF: '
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
         PUT   1(R5),ROW_SIZE-1
         PERFORM SAY
         ENDROUT
*
TABLE    DS    0C
         HELPLINE '1','115JANJFKLAX','AVAILABILITY: 1, DATE, FROM, TO'
         HELPLINE '1','115JANJFKLAX2P-Y',                              X
               'FROM A TIME ON; WITH SEATS IN A CLASS'
         HELPLINE '1','1*','MORE FLIGHTS'
         HELPLINE '0','02Y1','SELL: 0, SEATS, CLASS, LINE'
         HELPLINE '0','0AA1Y15JANJFKLAXNN2','SELL BY FLIGHT; NN, SEATS'
         HELPLINE '-','-RIVERA/ANA MS','NAME'
         HELPLINE '-','-2RIVERA/ANA/LUIS','TWO NAMES WITH ONE SURNAME'
         HELPLINE '9','9212-555-0100','PHONE'
         HELPLINE '7','7TAW/  7TAW10JAN/','TICKETING: NOW; ON A DATE'
         HELPLINE '6','6P','RECEIVED FROM (P: THE PASSENGER)'
         HELPLINE '5','5ANY TEXT','REMARK'
         HELPLINE 'E','E  ER','END; END AND SHOW THE BOOKING'
         HELPLINE 'I','I  IR','IGNORE; IGNORE AND RETRIEVE AGAIN'
         HELPLINE '*','*ABCDEF','RETRIEVE BY LOCATOR'
         HELPLINE '*','*-RIVERA  *2','RETRIEVE BY NAME; FROM THE LIST'
         HELPLINE '*','*A  *I  *N','SHOW ALL; THE ITINERARY; THE NAMES'
         HELPLINE 'X','X2  X1-3  XI','CANCEL ONE SEGMENT; SEVERAL; ALL'
         HELPLINE ' ','6P\E','JOINED ENTRIES: ALL OR NOTHING'
         DC    X'00'
*
         COPY  SCANNING
         COPY  LINES
         ENDMOD
         END
