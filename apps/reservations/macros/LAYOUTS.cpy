* LAYOUTS: the registers, limits and storage that all modules share.
* tool/records.h describes the same records for the audit.
         YREGS
*        R0-R3, R14, R15        Any shared routine may change these
*        R4-R6                  The module's own
CURSOR           EQU   7        The next character of the message
THIS             EQU   8        An item of the booking
OUT              EQU   9        The next place in CX_LINE
TX               EQU   10       The transaction block
WORK             EQU   11       The terminal's work area
BASE             EQU   12
*        R13                    The context
*
LAYOUT_VERSION   EQU   1
MESSAGE_LIMIT    EQU   4000     Characters
SEGMENT_LIMIT    EQU   16       In one booking
LEG_LIMIT        EQU   12       In a through flight
ROW_LIMIT        EQU   99       In a seat map
LIST_LIMIT       EQU   41       Numbered lines that are remembered
DAY_MINUTES      EQU   24*60
ENTRY_END        EQU   0        Follows each entry in CX_TEXT
*
* The verdicts of a module on an entry, in register 15.
ACCEPTED         EQU   0
DECLINED         EQU   8
MISTYPED         EQU   12       Declined; show the right form too
*
SCHEDULE_QUEUE   EQU   5
TICKETING_QUEUE  EQU   9
WAITLIST_QUEUE   EQU   17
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
IT_CANCELLING    EQU   C'X'     A segment to be cancelled at the end
IT_CANCELLED     EQU   C'C'     What is left of it: a link in a chain
IT_FLOWN         EQU   C'F'     A segment whose flight has been purged
IT_SEAT          EQU   C'A'     Assigned, in the order of the names
IT_VACATING      EQU   C'V'     A seat to be given up at the end
IT_NAME          EQU   C'N'     One passenger: SURNAME/GIVEN NAME
IT_PHONE         EQU   C'P'
IT_TICKETING     EQU   C'T'
IT_RECEIVED      EQU   C'R'
IT_REMARK        EQU   C'M'
IT_TEXT          DS    0C       Padded with a blank
IT_TICKET_DATE   DS    H        The time limit; 0 for at once
                 ORG   IT_TEXT
SG_SALE          DS    0XL15    Ties a seat to its segment
SG_FLIGHT        DS    0XL14    The flight's key
SG_MARKET        DS    0XL8
SG_DATE          DS    H
SG_CITIES        DS    CL6
SG_DESIGNATOR    DS    0XL6
SG_CARRIER       DS    CL4      With the suffix
SG_NUMBER        DS    H
SG_CLASS         DS    C
SG_SEATS         DS    X
*                 Not ended          Filed
*   With seats    SS sold            HK confirmed, KL from the
*                                    waitlist, TK at a new time
*   Without       LL to waitlist,    HL waitlisted, UN flight
*                 NO hold timed out  cancelled
SG_STATUS        DS    CL2
SG_SEAT          DS    0XL2     Of a seat, which ends here
SG_ROW           DS    X        From 1
SG_PLACE         DS    X        From 0; see PLACES
SEAT_SIZE        EQU   *-ITEM
                 ORG   SG_SEAT
SG_TIMES         DS    0XL4     As the passenger was last told
SG_DEPARTS       DS    H
SG_ARRIVES       DS    H
* The bookings of a flight form a chain from FL_LATEST, which costs a
* new one no further record. A booking is in a chain once and stays in
* it until the flight is purged, so its items for one flight agree.
SG_PREVIOUS      DS    XL4      A BK_SERIAL; 0 ends the chain
SG_SIZE          EQU   *-ITEM
SG_TURN          DS    XL4      Only if it was waitlisted: WL_TURN
SG_WAITING_SIZE  EQU   *-ITEM
*
* A numbered line of availability.
LINE             DSECT
LN_DESIGNATOR    DS    XL6
LN_VIA           DS    CL3      Where a connection is made
LN_KIND          DS    X
LN_DIRECT        EQU   0
LN_INBOUND       EQU   1        To LN_VIA; the next line goes on
LN_ONWARD        EQU   2        From LN_VIA
LN_NEXT_DAY      EQU   3        From LN_VIA, a day later
LN_SIZE          EQU   *-LINE
*
* What a terminal keeps between messages: all zeros when it is idle.
WORKAREA         DSECT
WK_HOLD          DS    0XL8     The key of its hold record, if any
WK_HOLD_TIME     DS    F
WK_HOLD_SERIAL   DS    F
WK_QUEUE_TOKEN   DS    F        Its claim on WK_QUEUED
WK_QUEUED        DS    XL6      The QU_KEY that it is working on
WK_LIST          DS    0H       The numbered lines last shown
WK_LIST_KIND     DS    C
WK_FLIGHT_LIST   EQU   C'F'     Each is a LINE
WK_NAME_LIST     EQU   C'N'     RESNAMES says what they are
WK_CLASS         DS    C        The class asked for, if any
WK_LINE_COUNT    DS    H
WK_MARKET        DS    XL8
WK_EARLIEST      DS    H        The time asked for
WK_AFTER         DS    XL14     The rank of the last flight shown
                 DS    0F
WK_LINES         DS    (LIST_LIMIT)XL(LN_SIZE)
WK_LIST_SIZE     EQU   *-WK_LIST
WK_PROGRESS      DS    0H       The booking in hand
WK_ITEM_BYTES    DS    H
WK_NAMES         DS    H
WK_SEGMENTS      DS    H
WK_STATE         DS    X
WK_FILED         EQU   X'80'    It has a locator
WK_CHANGED       EQU   X'40'    There is something to end
WK_UNSETTLED     EQU   X'20'    It has new seats, or things to give up
WK_RENAMED       EQU   X'10'    A name has been removed
WK_PHONED        EQU   X'04'
WK_TICKETED      EQU   X'02'
WK_RECEIVED      EQU   X'01'    Since it was retrieved
WK_LOCATOR       DS    CL6
         COPY  BOOKING
                 DS    XL36     Ends a full booking's items, and lets
*                               them be cleared in whole pieces
WK_SIZE          EQU   *-WORKAREA      work_area in the manifest
*
* The task's own storage, which its modules share.
CONTEXT          DSECT
CX_SAVE_AREA     DS    18F
CX_PACKED        DS    D
CX_LOCAL         DS    XL48     For the module that is running
CX_RETURNS       DS    24A      Of that module's routines
CX_FRAME_SIZE    EQU   *-CONTEXT       What INVOKE keeps for a module
CX_CURSOR        DS    A        CURSOR, between modules
CX_ENTRY         DS    A        The start of the present entry
CX_END           DS    A        The end of the message
CX_SAID          DS    F        Bytes of reply so far
CX_PRINTER       DS    A        In a job: a save area, and then a DCB
CX_FLIGHT_SIZE   DS    F        Of the record in FL_RECORD
CX_SERIAL        DS    F        A booking for RESFIND to retrieve
CX_LEFT          DS    F        Seats that RESSTOCK found
CX_EFFORT        DS    F        Records looked through, in this message
CX_LEGS_END      DS    A
CX_SEARCHES      DS    H        By name, in this message
CX_VERDICT       DS    X        For RESHELP to explain
CX_FUNCTION      DS    X        For a module that is invoked
TAKE             EQU   1        Of RESSTOCK
GIVE_BACK        EQU   2
ENLIST           EQU   3
RENEW            EQU   4        Of RESHOLD
LAPSE            EQU   5
CX_FLAGS         DS    X
CX_HOLD_STALE    EQU   X'80'    The SS items have changed
CX_SHOW_LATER    EQU   X'40'    Close the reply with the itinerary
CX_UNWRITTEN     EQU   X'20'    FL_RECORD has a sale to be written
CX_CLEAR_LATER   EQU   X'10'    AGENDA has waitlists for RESCLEAR
CX_SHOW          DS    X        For RESSHOW
SHOW_ITINERARY   EQU   X'01'
SHOW_NAMES       EQU   X'02'
SHOW_DETAILS     EQU   X'04'
SHOW_ALL         EQU   X'07'
CX_DIGITS        DS    CL10
CX_LEG_KEY       DS    XL14
CX_LEGS          DS    (LEG_LIMIT)XL8
*        The record LOCATORS of the file CONTROL
CT_RECORD        DS    0F
CT_KEY           DS    CL8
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
CX_LINE_PREFIX   DS    F        Makes CX_LINE a record of format V
CX_LINE          DS    CL160
CX_TEXT          DS    0C       The message, and then zeros
CX_SIZE          EQU   *-CONTEXT+8   A parser may look 8 bytes ahead
*
* Records that a module keeps in CX_LOCAL, one kind at a time.
*        WAITLIST: one for each leg of each HL segment
                 ORG   CX_LOCAL
WL_RECORD        DS    0F
WL_LEG           DS    XL14
WL_TURN          DS    XL4      Rises, so the first in line comes first
WL_VERSION       DS    X
WL_CLASS         DS    C
WL_SEATS         DS    X
                 DS    XL3
WL_BOOKING       DS    F
WL_SIZE          EQU   *-WL_RECORD
*        AGENDA: what is still to be done about a flight
                 ORG   CX_LOCAL
AG_RECORD        DS    0F
AG_KIND          DS    C
AG_WAITLIST      EQU   C'W'     Seats are free. Never outlives the task
AG_CANDIDATE     EQU   C'C'     Nor does this, which is RESCLEAR's own
AG_SCHEDULE      EQU   C'S'     Its bookings must learn of a change
AG_FLIGHT        DS    XL14
AG_VERSION       DS    X
AG_NEXT          DS    F        The next booking in its chain
AG_SIZE          EQU   *-AG_RECORD
*        QUEUES: a booking that needs an agent. Clear of the two above
                 ORG   CX_LOCAL+WL_SIZE+2
QU_RECORD        DS    0H
QU_KEY           DS    0XL6
QU_NUMBER        DS    H
QU_BOOKING       DS    F
QU_VERSION       DS    X
                 DS    XL3
QU_CLAIM         DS    0XL8     Zeros unless an agent is working on it
QU_TIME          DS    F
QU_TOKEN         DS    F
QU_SIZE          EQU   *-QU_RECORD
*        CONTROL: the record SETTINGS
                 ORG   CX_LOCAL
ST_RECORD        DS    0F
ST_KEY           DS    CL8
ST_VERSION       DS    X
                 DS    XL3
ST_HOLD_SECONDS  DS    F
ST_SIZE          EQU   *-ST_RECORD
                 ORG
*
* A record of the file HOLDS: the SS items of one terminal. The oldest
* hold is the first in the file.
HOLD             DSECT
HD_KEY           DS    0XL8
HD_TIME          DS    F        When the terminal was last heard from
HD_SERIAL        DS    F
HD_VERSION       DS    X        LAYOUT_VERSION
                 DS    X
HD_ITEMS         DS    XL(L'BK_ITEMS)
HD_ROOM          EQU   *-HOLD
*
* A record of the file SEATS: those that are assigned on one leg. A leg
* with none has no record.
SEATMAP          DSECT
SM_LEG           DS    XL14
SM_VERSION       DS    X        LAYOUT_VERSION
                 DS    X
SM_ROWS          DS    XL(2*ROW_LIMIT) A bit for each place, from 8000
SM_SIZE          EQU   *-SEATMAP
*
* What RESPLAN says of a cabin. Rows are as in SM_ROWS.
PLAN             DSECT
PL_HEADING       DS    CL12     The letters of a row, with the aisles
PL_SEATS         DS    XL(2*ROW_LIMIT)
PL_TAKEN         DS    XL(2*ROW_LIMIT)
PL_MAP           DS    XL(SM_SIZE)     For RESPLAN's own use
PL_SIZE          EQU   *-PLAN
