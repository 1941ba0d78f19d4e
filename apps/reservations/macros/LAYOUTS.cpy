* LAYOUTS: the registers, limits and storage that all modules share.
* tool/records.h describes the same records for the audit.
         YREGS
*        R0-R3, R14, R15        Any shared routine may change these
*        R4-R6                  The module's own
OUT              EQU   7        The next place in CX_LINE
THIS             EQU   8        An item of the booking
CURSOR           EQU   9        The next character of the message
TX               EQU   10       The transaction block
WORK             EQU   11       The terminal's work area
BASE             EQU   12
*        R13                    The context
*
LAYOUT_VERSION   EQU   1
MESSAGE_LIMIT    EQU   4000     Characters
SEGMENT_LIMIT    EQU   16       In one booking
LIST_LIMIT       EQU   40       Numbered lines that are remembered
BROWSE_LIMIT     EQU   1000     Records that one entry looks through
ENTRY_END        EQU   0        Follows each entry in CX_TEXT
*
* The verdicts of a module on an entry, in register 15.
ACCEPTED         EQU   0
DECLINED         EQU   8
MISTYPED         EQU   12       Declined; show the right form too
*
         TXBLOCK
*
* A booking class of a flight. Classes in a cabin are nested, so a
* sale counts in its own class and in each one above it.
CLASS            DSECT
CL_LETTER        DS    0C
CL_LIMIT         DS    F        Low 3 bytes: the most it may count
CL_CABIN         DS    0C       The letter of the cabin's top class
CL_SOLD          DS    F        Low 3 bytes: sold in it and below it
CL_SIZE          EQU   *-CLASS
*
* An item of a booking or of a hold. Modules pass over other types.
ITEM             DSECT
IT_SIZE          DS    X        Even. In the work area 0 ends the list
IT_TYPE          DS    C
IT_SEGMENT       EQU   C'S'
IT_NAME          EQU   C'N'     One passenger: SURNAME/GIVEN NAME
IT_PHONE         EQU   C'P'
IT_TICKETING     EQU   C'T'
IT_RECEIVED      EQU   C'R'
IT_REMARK        EQU   C'M'
IT_TEXT          DS    0C       Padded with a blank
IT_TICKET_DATE   DS    H        0 for at once
                 ORG   IT_TEXT
SG_FLIGHT        DS    0XL14    The flight's key
SG_MARKET        DS    0XL8
SG_DATE          DS    H
SG_CITIES        DS    CL6
SG_DESIGNATOR    DS    0XL6
SG_CARRIER       DS    CL4      With the suffix
SG_NUMBER        DS    H
SG_CLASS         DS    C
SG_SEATS         DS    X
SG_STATUS        DS    CL2      SS sold, not ended; HK confirmed; XX
*                               cancelled, not ended (never filed)
SG_TIMES         DS    0XL4     As the passenger was last told
SG_DEPARTS       DS    H
SG_ARRIVES       DS    H
SG_PREVIOUS      DS    XL4      The booking before it in the chain
SG_SIZE          EQU   *-ITEM
*
* A record of the file HOLDS: the SS segments of one terminal. The
* oldest hold is the first in the file.
HOLD             DSECT
HD_KEY           DS    0XL8
HD_TIME          DS    F        TXTIME of the last sell or cancel
HD_SERIAL        DS    F
HD_VERSION       DS    X        LAYOUT_VERSION
                 DS    X
HD_ITEMS         DS    (SEGMENT_LIMIT)XL(SG_SIZE)
HD_ROOM          EQU   *-HOLD
*
* What a terminal keeps between messages: all zeros when it is idle.
WORKAREA         DSECT
WK_HOLD          DS    XL8      The key of its hold record, if any
WK_LIST          DS    0H       The numbered lines last shown
WK_LIST_KIND     DS    C
WK_FLIGHT_LIST   EQU   C'F'     Each line is an FL_DESIGNATOR
WK_NAME_LIST     EQU   C'N'     The lines are BK_SERIALs, packed close
WK_CLASS         DS    C        The class asked for, if any
WK_LINE_COUNT    DS    H
WK_MARKET        DS    XL8
WK_AFTER         DS    XL8      The rank of the last flight shown
WK_LINES         DS    (LIST_LIMIT)XL6
WK_LIST_SIZE     EQU   *-WK_LIST
WK_PROGRESS      DS    0H       The booking in hand
WK_ITEM_BYTES    DS    H
WK_NAMES         DS    H
WK_SEGMENTS      DS    H
WK_STATE         DS    X
WK_FILED         EQU   X'80'    It has a locator
WK_CHANGED       EQU   X'40'    There is something to end
WK_PHONED        EQU   X'04'
WK_TICKETED      EQU   X'02'
WK_RECEIVED      EQU   X'01'    Since it was retrieved
WK_LOCATOR       DS    CL6
         COPY  BOOKING
                 DS    XL36     Ends a full booking's items, and lets
*                               them be cleared in whole pieces
*        The size of all this is work_area in the manifest.
*
* The task's own storage, which its modules share.
CONTEXT          DSECT
CX_SAVE_AREA     DS    18F
CX_PACKED        DS    D
CX_LOCAL         DS    XL24     For the module that is running
CX_RETURNS       DS    14A      Of that module's routines
CX_BLOCKS        DS    2A       TX and WORK
CX_CURSOR        DS    A        CURSOR, between modules
CX_ENTRY         DS    A        The start of the present entry
CX_END           DS    A        The end of the message
CX_SAID          DS    F        Bytes of reply so far
CX_FLIGHT_SIZE   DS    F        Of the record in FL_RECORD
CX_SERIAL        DS    F        A booking for RESFIND to retrieve
CX_SEARCHES      DS    H        By name, in this message
CX_VERDICT       DS    X        For RESHELP to explain
CX_FLAGS         DS    X
CX_HOLD_STALE    EQU   X'80'    The SS segments have changed
CX_SHOW_LATER    EQU   X'40'    Close the reply with the itinerary
CX_SHOW          DS    X        For RESSHOW
SHOW_ITINERARY   EQU   X'01'
SHOW_NAMES       EQU   X'02'
SHOW_DETAILS     EQU   X'04'
SHOW_ALL         EQU   X'07'
CX_DIGITS        DS    CL10
*        The one record of the file CONTROL
CT_RECORD        DS    0F
CT_KEY           DS    CL8      LOCATORS
CT_VERSION       DS    X        LAYOUT_VERSION
                 DS    XL3
CT_SECRET        DS    XL36     Random; set by the first import
CT_SIZE          EQU   *-CT_RECORD
*        A record of the file NAMES, which is all key
NX_RECORD        DS    0F
NX_SURNAME       DS    CL12     Plain letters and digits, then zeros
NX_SERIAL        DS    F
NX_SIZE          EQU   *-NX_RECORD
         COPY  FLIGHT
CX_LINE          DS    CL160
CX_TEXT          DS    0C       The message, and then zeros
CX_SIZE          EQU   *-CONTEXT+8   A parser may look 8 bytes ahead
