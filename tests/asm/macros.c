#include "tests/asm/check.h"

#include <stdio.h>

#define SHOW(prototype, text) " MACRO|" prototype "| DC C'" text "'| MEND|"

Test(macros, parameters) {
    static const example examples[] = {
        {SHOW("&N M &A,&B,&K=DEF", "&N/&A/&B/&K;") "X M 1,2| M K=3,,4| M K=",
         "X/1/2/DEF;//4/3;///;"},
        {SHOW(" M &A", "&A(1)/&A(2)/&A(2,2)/&A(9);") " M (X,(Y,Z))| M Q", "X/(Y,Z)/Z/;Q///;"},
        {SHOW(" M &A", "&A(1)/&A(2)") " M (1)+(2,3)", "(1)+(2,3)/"},
        {SHOW(" M", "&SYSLIST(0)&SYSLIST(2,1)&SYSLIST(N'&SYSLIST)") "L M A,(B,C),D", "LBD"},
        {SHOW(" M &A", "&A.B&A..&A.(1)&&") " M X", "XBX.X(1)&"},
        {" MACRO| M &A,&B| DC C&A,C&B| MEND| M 'A, (B','IT''S' remark", "A, (BIT'S"},
        {" MACRO| M &A,&B| DC AL1(&A+C'0',&B)| MEND|X EQU 0,3| M L'X,C'A' it's", "3A"},
        {SHOW(" IN &A,&B",
              "&A(2)&B") " MACRO| OUT &P|&C SETC '1,2'| IN &P(1),&C| MEND| OUT ((A,B))",
         "B1,2"},
        {SHOW(" M", "&SYSNDX&SYSECT&SYSMAC&SYSNEST") "S CSECT| M| M", "0001SM10002SM1"},
        {" MACRO| M &OP| &OP C'A'| MEND| M DC", "A"},
        {" MACRO| F &N| AIF (&N EQ 0).E|&M SETA &N-1| F &M| DC C'&N&M'|.E MEND| F 3", "102132"},
        {" MACRO| OUT|" SHOW(" IN &A", "&A") " MEND| OUT| IN Z", "Z"},
        {SHOW(" LR &A", "&A") " LR Q", "Q"},
        {"DEFINE OPSYN DC|DC OPSYN| MACRO| DC &A| DEFINE C'<&A>'| MEND| DC X", "<X>"},
        {" MACRO| M|&C AREAD|&C SETC '&C'(1,4)| DC C'&C'| MEND| M|data card", "data"},
        {SHOW(" m &Text", "&TEXT") " M Hello", "Hello"},
    };
    FOR_EACH(each, examples) {
        expect_text(each->source, each->expected, NULL);
    }
}

static void expect_value(char type, const example *each) {
    char source[300];
    snprintf(source, sizeof source,
             "&C SETC 'ABCDE'|&N SETC '12'|&X SET%c %s|&S SETC %s| DC C'<&S>'"
             "|D DSECT|FIELD DS PL3'1.5'|TEN EQU 10",
             type, each->source, type == 'C' ? "DOUBLE('&X')" : "SIGNED(&X)");
    char expected[100];
    snprintf(expected, sizeof expected, "<%s>", each->expected);
    expect_text(source, expected, NULL);
}

Test(macros, arithmetic_expressions) {
    static const example examples[] = {
        {"2+3*4-1", "13"},
        {"-7/2", "-3"},
        {"5/0", "0"},
        {"&N*(1+1)", "24"},
        {"X'10'+B'11'+C'A'", "212"},
        {"K'&C+L'FIELD+S'FIELD+I'FIELD", "13"},
        {"TEN+1", "11"},
        {"(12 AND 10 OR 1)", "9"},
        {"(1 SLL 4)", "16"},
        {"(-8 SRA 1)", "-4"},
        {"INDEX('&C','CD')", "3"},
        {"('&C' FIND 'XE')", "5"},
        {"X2A('FF')", "255"},
        {"C2A('A')", "193"},
        {"DCLEN('A''''B')", "3"},
    };
    FOR_EACH(each, examples) {
        expect_value('A', each);
    }
}

Test(macros, logical_expressions) {
    static const example examples[] = {
        {"1", "1"},
        {"(2)", "1"},
        {"(&N GT 9)", "1"},
        {"('9' GT 'A')", "1"},
        {"('a' LT 'A')", "1"},
        {"('Z' LT 'AA')", "1"},
        {"('&C'(2,1) EQ 'B')", "1"},
        {"(NOT 1 EQ 2 AND 0)", "0"},
        {"(1 OR 1 AND 0)", "1"},
        {"(2 AND 4)", "1"},
        {"(1 XOR 1)", "0"},
        {"(NOT(1 OR 0))", "0"},
        {"(T'&N EQ 'N')", "1"},
        {"('A'EQ'A'AND'B'NE'C')", "1"},
        {"(D'FIELD)", "0"},
        {"(ISSYM('&C'))", "1"},
    };
    FOR_EACH(each, examples) {
        expect_value('B', each);
    }
}

Test(macros, character_expressions) {
    static const example examples[] = {
        {"'&C'(2,3)", "BCD"},
        {"'&C'(4,9)", "DE"},
        {"'&C'(9,1)", ""},
        {"'&C'(K'&C-1,*)", "DE"},
        {"'A'.'B'.'&N'", "AB12"},
        {"'&C'(1,1)'Z'", "AZ"},
        {"(3)'&C'(1,2)", "ABABAB"},
        {"'IT''S'", "IT'S"},
        {"'&&'", "&&"},
        {"T'FIELD", "P"},
        {"(LOWER '&C')", "abcde"},
        {"UPPER('a').'b'", "Ab"},
        {"A2X(255)", "000000FF"},
        {"B2X('11111')", "1F"},
        {"X2C('C1C2')", "AB"},
        {"C2D('A')", "+193"},
        {"BYTE(240)", "0"},
        {"DEQUOTE('''A''')", "A"},
        {"O'LR.O'BR.O'DC.O'NO", "OEAU"},
    };
    FOR_EACH(each, examples) {
        expect_value('C', each);
    }
}

Test(macros, set_symbols_and_branches) {
    static const example examples[] = {
        {" LCLA &I|.L ANOP|&I SETA &I+1| DC C'&I'| AIF (&I LT 3).L", "123"},
        {"&I SETA -5| DC C'&I'", "5"},
        {" MACRO| M| GBLA &G| LCLA &L|&G SETA &G+1|&L SETA &L+1| DC C'&G&L'| MEND| M| M", "1121"},
        {" GBLC &G|&G SETC 'G'| MACRO| M|&G SETC 'L'| DC C'&G'| MEND| M| DC C'&G'", "LG"},
        {" LCLC &A(2)|&A(2) SETC 'X',,'Z'|&N SETA N'&A| DC C'&A(1)&A(2)&A(4)&A(9)&N'", "XZ4"},
        {" AGO (2).A,.B|.A DC C'A'|.B DC C'B'| AGO (3).A,.B| DC C'C'", "BC"},
        {" AIF (0).A,(1).B|.A DC C'A'|.B DC C'B'", "B"},
        {" AGO .X| LCLA &A| NONSENSE 'open|.X DC C'&A'", "0"},
        {"&N SETC 'V'| GBLA &(&N.1),BARE|&(&N.1) SETA 7| DC C'&V1&BARE'", "70"},
        {" ACTR 9000|&I SETA 0|.L ANOP|&I SETA &I+1| AIF (&I LT 8000).L| DC C'&I'", "8000"},
        {" MNOTE *,'A'| MNOTE 'B'| MNOTE 0,'C'| DC C'&SYSPARM.X'", "X"},
    };
    FOR_EACH(each, examples) {
        expect_text(each->source, each->expected, NULL);
    }
}

Test(macros, attributes_are_found_before_and_after_the_definition) {
    static const char types[] = " MACRO| T|&I SETA 0|.L ANOP|&I SETA &I+1|&T SETC T'&SYSLIST(&I)"
                                "| DC C'&T'| AIF (&I LT N'&SYSLIST).L| MEND|";
    static const char call[] = "S CSECT| T A,B,C,D,E,F,G,H,I,J,K,,5,X'1',NONE,(A),=P'1',A+1|";
    static const char definitions[] = "D DSECT|A DS F|B DS FL3|C DS CL8|E LR 1,1|F EQU 1| EXTRN G|"
                                      " WXTRN H|I DS AL3|J CCW 0,0,0,0|K EQU 1,2,C'Z'|";
    char source[600];
    snprintf(source, sizeof source, "%s%s%s", types, call, definitions);
    expect_text(source, "FGCJIUT$RWZONNUUPF", NULL);
    snprintf(source, sizeof source, "%s%s%s", types, definitions, call);
    expect_text(source, "FGCJIUT$RWZONNUUPF", NULL);
    expect_text("&L SETA L'A| DC C'&L'|D DSECT|A EQU B|B DS CL(N)|N EQU 9", "9", NULL);
    expect_text(" MACRO|&N M| MEND|&T SETC T'X| DC C'&T'|X M", "M", NULL);
}

Test(macros, faults_are_named) {
    static const example examples[] = {
        {" DC C'A&B'", "&B is not defined; for an ampersand"},
        {" AGO .NOWHERE", ".NOWHERE is not defined"},
        {" LCLA &A|&A SETC 'X'", "&A is not a SETC symbol"},
        {" LCLA &A| LCLC &A", "already declared"},
        {" LCLA &A(3)|&A(0) SETA 1", "the subscript of &A is 0"},
        {"&A SETA 1| L 1,&A(2)", "put a period between"},
        {"&C SETC 'Q'|&A SETA &C", "'Q' is neither a self-defining term"},
        {"&A SETA 2147483647+1", "does not fit in 32 bits"},
        {"&C SETC 'A'(0,1)", "a substring needs a start of 1"},
        {"&A SETA L'NONE", "L' needs a symbol"},
        {" AIF (1 EQ).X", "expected a term"},
        {" MACRO| M &A|&A SETA 1| MEND| M", "&A is not a SETA symbol"},
        {" MACRO| M &A,&A| MEND", "already a parameter"},
        {" MACRO| M &K=| MEND| M K=1,K=2", "K= is given twice"},
        {" MACRO| M| MNOTE 12,'NO ''WAY'''| MEND| M", "test.asm:5:2: error: M: NO 'WAY'"},
        {" MACRO| IN| MNOTE 8,'NO'| MEND| MACRO| OUT| IN| MEND| OUT", "error: OUT: NO"},
        {" MACRO| M", "this MACRO has no MEND"},
        {" MEND", "belongs in a macro"},
    };
    FOR_EACH(each, examples) {
        expect_message(each->source, 8, each->expected, NULL);
    }
    expect_message(" MACRO| M &K=| MEND| M J=1", 4, "M has no keyword J", NULL);
    expect_message(" MNOTE 4,'CAREFUL'", 4, "warning: CAREFUL", NULL);
}
