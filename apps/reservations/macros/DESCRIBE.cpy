* DESCRIBE: routines that add the item THIS to the line. They need
* TIMES and PLACES.
*
PUT_WHOLE_SEGMENT ROUTINE
         PERFORM PUT_SEGMENT
         PUTS  ' '
         PUTS  SG_STATUS,2
         SR    R1,R1
         IC    R1,SG_SEATS
         PUTNUM
         LH    R1,SG_DEPARTS
         PERFORM PUT_TIME
         LH    R1,SG_ARRIVES
         PERFORM PUT_TIME
         ENDROUT
*
PUT_SEAT ROUTINE
         SR    R1,R1
         IC    R1,SG_ROW
         PUTNUM
         SR    R1,R1
         IC    R1,SG_PLACE
         LA    R1,PLACES(R1)
         PUTS  0(R1),1
         ENDROUT
*
* Any item, after a word that says what it is.
PUT_ITEM ROUTINE
         SELECT CLI,IT_TYPE,EQ
         WHEN  (IT_SEGMENT)
           PERFORM PUT_WHOLE_SEGMENT
         WHEN  (IT_FLOWN)
           PUTS  'PAST '
           PERFORM PUT_WHOLE_SEGMENT
         WHEN  (IT_SEAT)
           PUTS  'SEAT '
           PERFORM PUT_SEAT
           PUTS  ' ON '
           PERFORM PUT_SEGMENT
         WHEN  (IT_NAME)
           PUTS  'NAME '
           PERFORM PUT_ITEM_TEXT
         WHEN  (IT_PHONE)
           PUTS  'PHONE '
           PERFORM PUT_ITEM_TEXT
         WHEN  (IT_REMARK)
           PUTS  'REMARK '
           PERFORM PUT_ITEM_TEXT
         WHEN  (IT_RECEIVED)
           PUTS  'RECEIVED FROM '
           PERFORM PUT_ITEM_TEXT
         WHEN  (IT_TICKETING)
           PUTS  'TICKETING TAW'
           LOADDATE R1,IT_TICKET_DATE
           IF    (NZ)
             PERFORM PUT_DATE
           ENDIF
           PUTS  '/'
         ENDSEL
         ENDROUT
