* RESSET: transaction SETTINGS. Reenterable.
*
* In:   nothing, or HOLD and the seconds for which seats that are sold
*       but not ended outlast their terminal's last message.
* Out:  the setting, in the same form.
         COPY  LAYOUTS
LINE_LIMIT       EQU   40
*
RESSET   MODULE FIRST=YES
         PERFORM READ_SETTINGS
         L     R2,TXINLEN
         CH    R2,=Y(LINE_LIMIT)
         BH    BAD_SETTING
         IF    (LTR,R2,R2,P)
           L     R1,TXINPUT
           BCTR  R2,0
           EX    R2,MOVE_MESSAGE
           OC    CX_TEXT(4),=C'    '   Makes capitals
           CLC   =C'HOLD',CX_TEXT
           BNE   BAD_SETTING
           LA    CURSOR,CX_TEXT+4
           PERFORM SKIP_BLANKS
           PERFORM READ_NUMBER
           ST    R1,ST_HOLD_SECONDS
           LTR   R0,R0
           BZ    BAD_SETTING
           PERFORM SKIP_BLANKS
           BNE   BAD_SETTING
           MFDELETE CONTROL,AREA=ST_RECORD
           MFADD CONTROL,AREA=ST_RECORD,LENGTH=ST_SIZE
         ENDIF
         PUTS  'HOLD '
         L     R1,ST_HOLD_SECONDS
         PUTNUM
         PERFORM SAY
         B     ACCEPT
MOVE_MESSAGE MVC CX_TEXT(0),0(R1)
BAD_SETTING DECLINE 'SEND NOTHING, OR HOLD AND UP TO 9999 SECONDS'
*
         COPY  SCANNING
         COPY  LINES
         COPY  SETTINGS
         ENDMOD
         END
