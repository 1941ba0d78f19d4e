* LOCATORS: a locator is a booking's serial number after a secret
* permutation of 0 to 26**6-1, in base 26. So no two are alike, none
* is stored, and one says nothing of its neighbours.
*
* The permutation is a Feistel network on halves of three letters. A
* round turns (A,B) into (B,F(B)-A), so the same rounds in the other
* order undo it.
HALF_RANGE       EQU   26*26*26
ROUNDS           EQU   8
ALPHABET DC    C'ABCDEFGHIJKLMNOPQRSTUVWXYZ'
*
* Out: CT_SECRET, and condition code zero if there is one.
READ_SECRET ROUTINE
         MVC   CT_KEY,=CL8'LOCATORS'
         MFREAD CONTROL,AREA=CT_RECORD,LENGTH=CT_SIZE
         LTR   R15,R15
         ENDROUT
*
* In: R3 a number, R4 the first round's two words of CT_SECRET, R5 the
* step to the next round's. Out: R3 the other number. Changes R4.
PERMUTE  ROUTINE LEAF
         SR    R2,R2
         D     R2,=A(HALF_RANGE)
         DO    FROM=(R15,ROUNDS)
           LR    R1,R3
           AL    R1,0(,R4)
           M     R0,=F'-1640531535'
           XR    R1,R0
           X     R1,4(,R4)
           M     R0,=F'-2048144789'
           XR    R1,R0
           SRL   R1,1
           M     R0,=A(2*HALF_RANGE)   Scales F into a half, in R0
           SR    R0,R2
           LR    R2,R3
           LR    R3,R0
           SRA   R0,31          A mask, since a branch here would be
           N     R0,=A(HALF_RANGE)     mispredicted half of the time
           AR    R3,R0
           AR    R4,R5
         ENDDO
         MH    R2,=Y(HALF_RANGE)       The halves change places
         AR    R3,R2
         ENDROUT
*
* Sets WK_LOCATOR from BK_SERIAL and CT_SECRET. Changes R4 and R5.
MAKE_LOCATOR ROUTINE
         L     R3,BK_SERIAL
         LA    R4,CT_SECRET
         LA    R5,4
         PERFORM PERMUTE
         DO    FROM=(R1,L'WK_LOCATOR)
           SR    R2,R2
           D     R2,=F'26'
           IC    R2,ALPHABET(R2)
           STC   R2,WK_LOCATOR-1(R1)
         ENDDO
         ENDROUT
