* LINES: routines that build a line of the reply at OUT.
*
* Sends the line, or in a job prints it, and starts the next.
SAY      ROUTINE
         LR    R0,OUT
         LA    OUT,CX_LINE
         SR    R0,OUT
         L     R1,CX_PRINTER
         IF    (LTR,R1,R1,Z)
           LR    R1,R0
           A     R1,CX_SAID
           ST    R1,CX_SAID
           REPLY AREA=CX_LINE,LENGTH=(0)
         ELSE
           AH    R0,=Y(L'CX_LINE_PREFIX)
           STH   R0,CX_LINE_PREFIX
           LA    R0,CX_LINE_PREFIX
           LR    R2,R13         The context's save area is in use
           LR    R13,R1
           LA    R1,18*4(,R1)
           PUT   (1),(0)
           LR    R13,R2
         ENDIF
         ENDROUT
*
* In: R1 a number, R0 the least width. PUTNUM calls it.
PUT_NUMBER ROUTINE LEAF
         CVD   R1,CX_PACKED
         MVC   CX_DIGITS,=X'40202020202020202120'
         LA    R1,CX_DIGITS+9   EDMK marks nothing below 10
         EDMK  CX_DIGITS,CX_PACKED+3
         LA    R1,0(,R1)
         LA    R15,CX_DIGITS+10
         SR    R15,R1
         IF    (CR,R0,LT,R15)
           LR    R0,R15
         ENDIF
         LA    R1,CX_DIGITS+10
         SR    R1,R0
         B     PUT_TEXT
*
* In: R1 a text, R0 its length, above 0.
PUT_TEXT ROUTINE LEAF
         LR    R15,R0
         BCTR  R15,0
         EX    R15,MOVE_TO_LINE
         AR    OUT,R0
         ENDROUT
MOVE_TO_LINE MVC 0(0,OUT),0(R1)
*
* In: R1 a number below 100.
PUT_TWO_DIGITS ROUTINE LEAF
         CVD   R1,CX_PACKED
         UNPK  0(2,OUT),CX_PACKED
         OI    1(OUT),C'0'
         LA    OUT,2(,OUT)
         ENDROUT
*
* The text of the item THIS, with any padding.
PUT_ITEM_TEXT ROUTINE LEAF
         SR    R0,R0
         IC    R0,IT_SIZE
         SH    R0,=Y(IT_TEXT-ITEM)
         LA    R1,IT_TEXT
         B     PUT_TEXT
