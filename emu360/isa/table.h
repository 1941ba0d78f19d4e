// The instruction set, one row for each instruction. The decoder, the assembler, the disassembler,
// the interpreter and the translator all expand this table; isa.h explains the columns.
//
//   ROW(name, first two bytes, SHAPE_, LEVEL_, operand alignment, instruction_flags)
#pragma once

// clang-format off
#define INSTRUCTION_TABLE(ROW) \
    /* Branching and status */ \
    ROW(SPM,    0x0400, R,        S360, 1, SETS_CC) \
    ROW(BALR,   0x0500, RR,       S360, 1, BRANCHES | READS_CC) \
    ROW(BCTR,   0x0600, RR,       S360, 1, BRANCHES) \
    ROW(BCR,    0x0700, RR_MASK,  S360, 1, BRANCHES | READS_CC) \
    ROW(SVC,    0x0A00, I,        S360, 1, STOPS | READS_CC) \
    ROW(BASR,   0x0D00, RR,       S370, 1, BRANCHES) \
    ROW(EX,     0x4400, RX,       S360, 1, BRANCHES | READS_CC | SETS_CC | FETCHES | STORES) \
    ROW(BAL,    0x4500, RX,       S360, 1, BRANCHES | READS_CC) \
    ROW(BCT,    0x4600, RX,       S360, 1, BRANCHES) \
    ROW(BC,     0x4700, RX_MASK,  S360, 1, BRANCHES | READS_CC) \
    ROW(BAS,    0x4D00, RX,       S370, 1, BRANCHES) \
    ROW(BXH,    0x8600, RS,       S360, 1, BRANCHES) \
    ROW(BXLE,   0x8700, RS,       S360, 1, BRANCHES) \
    ROW(MC,     0xAF00, SI,       S370, 1, 0) \
    ROW(STCK,   0xB205, S,        S370, 1, SETS_CC | STORES) \
    /* Fixed point */ \
    ROW(LPR,    0x1000, RR,       S360, 1, SETS_CC | MAY_OVERFLOW) \
    ROW(LNR,    0x1100, RR,       S360, 1, SETS_CC) \
    ROW(LTR,    0x1200, RR,       S360, 1, SETS_CC) \
    ROW(LCR,    0x1300, RR,       S360, 1, SETS_CC | MAY_OVERFLOW) \
    ROW(LR,     0x1800, RR,       S360, 1, 0) \
    ROW(CR,     0x1900, RR,       S360, 1, SETS_CC) \
    ROW(AR,     0x1A00, RR,       S360, 1, SETS_CC | MAY_OVERFLOW) \
    ROW(SR,     0x1B00, RR,       S360, 1, SETS_CC | MAY_OVERFLOW) \
    ROW(MR,     0x1C00, RR,       S360, 1, R1_PAIR) \
    ROW(DR,     0x1D00, RR,       S360, 1, R1_PAIR) \
    ROW(ALR,    0x1E00, RR,       S360, 1, SETS_CC) \
    ROW(SLR,    0x1F00, RR,       S360, 1, SETS_CC) \
    ROW(STH,    0x4000, RX,       S360, 2, STORES) \
    ROW(LH,     0x4800, RX,       S360, 2, FETCHES) \
    ROW(CH,     0x4900, RX,       S360, 2, SETS_CC | FETCHES) \
    ROW(AH,     0x4A00, RX,       S360, 2, SETS_CC | MAY_OVERFLOW | FETCHES) \
    ROW(SH,     0x4B00, RX,       S360, 2, SETS_CC | MAY_OVERFLOW | FETCHES) \
    ROW(MH,     0x4C00, RX,       S360, 2, FETCHES) \
    ROW(CVD,    0x4E00, RX,       S360, 8, STORES) \
    ROW(CVB,    0x4F00, RX,       S360, 8, FETCHES) \
    ROW(ST,     0x5000, RX,       S360, 4, STORES) \
    ROW(L,      0x5800, RX,       S360, 4, FETCHES) \
    ROW(C,      0x5900, RX,       S360, 4, SETS_CC | FETCHES) \
    ROW(A,      0x5A00, RX,       S360, 4, SETS_CC | MAY_OVERFLOW | FETCHES) \
    ROW(S,      0x5B00, RX,       S360, 4, SETS_CC | MAY_OVERFLOW | FETCHES) \
    ROW(M,      0x5C00, RX,       S360, 4, R1_PAIR | FETCHES) \
    ROW(D,      0x5D00, RX,       S360, 4, R1_PAIR | FETCHES) \
    ROW(AL,     0x5E00, RX,       S360, 4, SETS_CC | FETCHES) \
    ROW(SL,     0x5F00, RX,       S360, 4, SETS_CC | FETCHES) \
    ROW(SRA,    0x8A00, RS_SHIFT, S360, 1, SETS_CC) \
    ROW(SLA,    0x8B00, RS_SHIFT, S360, 1, SETS_CC | MAY_OVERFLOW) \
    ROW(SRDA,   0x8E00, RS_SHIFT, S360, 1, SETS_CC | R1_PAIR) \
    ROW(SLDA,   0x8F00, RS_SHIFT, S360, 1, SETS_CC | MAY_OVERFLOW | R1_PAIR) \
    ROW(STM,    0x9000, RS,       S360, 4, STORES) \
    ROW(LM,     0x9800, RS,       S360, 4, FETCHES) \
    /* Logical */ \
    ROW(MVCL,   0x0E00, RR,       S370, 1, SETS_CC | R1_PAIR | R2_PAIR | FETCHES | STORES) \
    ROW(CLCL,   0x0F00, RR,       S370, 1, SETS_CC | R1_PAIR | R2_PAIR | FETCHES) \
    ROW(NR,     0x1400, RR,       S360, 1, SETS_CC) \
    ROW(CLR,    0x1500, RR,       S360, 1, SETS_CC) \
    ROW(OR,     0x1600, RR,       S360, 1, SETS_CC) \
    ROW(XR,     0x1700, RR,       S360, 1, SETS_CC) \
    ROW(LA,     0x4100, RX,       S360, 1, 0) \
    ROW(STC,    0x4200, RX,       S360, 1, STORES) \
    ROW(IC,     0x4300, RX,       S360, 1, FETCHES) \
    ROW(N,      0x5400, RX,       S360, 4, SETS_CC | FETCHES) \
    ROW(CL,     0x5500, RX,       S360, 4, SETS_CC | FETCHES) \
    ROW(O,      0x5600, RX,       S360, 4, SETS_CC | FETCHES) \
    ROW(X,      0x5700, RX,       S360, 4, SETS_CC | FETCHES) \
    ROW(SRL,    0x8800, RS_SHIFT, S360, 1, 0) \
    ROW(SLL,    0x8900, RS_SHIFT, S360, 1, 0) \
    ROW(SRDL,   0x8C00, RS_SHIFT, S360, 1, R1_PAIR) \
    ROW(SLDL,   0x8D00, RS_SHIFT, S360, 1, R1_PAIR) \
    ROW(TM,     0x9100, SI,       S360, 1, SETS_CC | FETCHES) \
    ROW(MVI,    0x9200, SI,       S360, 1, STORES) \
    ROW(TS,     0x9300, S,        S360, 1, SETS_CC | FETCHES | STORES) \
    ROW(NI,     0x9400, SI,       S360, 1, SETS_CC | FETCHES | STORES) \
    ROW(CLI,    0x9500, SI,       S360, 1, SETS_CC | FETCHES) \
    ROW(OI,     0x9600, SI,       S360, 1, SETS_CC | FETCHES | STORES) \
    ROW(XI,     0x9700, SI,       S360, 1, SETS_CC | FETCHES | STORES) \
    ROW(CS,     0xBA00, RS,       S370, 4, SETS_CC | FETCHES | STORES | ALIGNED) \
    ROW(CDS,    0xBB00, RS,       S370, 8, SETS_CC | R1_PAIR | R2_PAIR | FETCHES | STORES | ALIGNED) \
    ROW(CLM,    0xBD00, RS_MASK,  S370, 1, SETS_CC | FETCHES) \
    ROW(STCM,   0xBE00, RS_MASK,  S370, 1, STORES) \
    ROW(ICM,    0xBF00, RS_MASK,  S370, 1, SETS_CC | FETCHES) \
    ROW(MVN,    0xD100, SS,       S360, 1, FETCHES | STORES) \
    ROW(MVC,    0xD200, SS,       S360, 1, FETCHES | STORES) \
    ROW(MVZ,    0xD300, SS,       S360, 1, FETCHES | STORES) \
    ROW(NC,     0xD400, SS,       S360, 1, SETS_CC | FETCHES | STORES) \
    ROW(CLC,    0xD500, SS,       S360, 1, SETS_CC | FETCHES) \
    ROW(OC,     0xD600, SS,       S360, 1, SETS_CC | FETCHES | STORES) \
    ROW(XC,     0xD700, SS,       S360, 1, SETS_CC | FETCHES | STORES) \
    ROW(TR,     0xDC00, SS,       S360, 1, FETCHES | STORES) \
    ROW(TRT,    0xDD00, SS,       S360, 1, SETS_CC | FETCHES) \
    ROW(MVCIN,  0xE800, SS,       S370, 1, FETCHES | STORES) \
    /* Decimal */ \
    ROW(ED,     0xDE00, SS,       S360, 1, SETS_CC | FETCHES | STORES) \
    ROW(EDMK,   0xDF00, SS,       S360, 1, SETS_CC | FETCHES | STORES) \
    ROW(SRP,    0xF000, SS_ROUND, S370, 1, SETS_CC | MAY_OVERFLOW | FETCHES | STORES) \
    ROW(MVO,    0xF100, SS_TWO,   S360, 1, FETCHES | STORES) \
    ROW(PACK,   0xF200, SS_TWO,   S360, 1, FETCHES | STORES) \
    ROW(UNPK,   0xF300, SS_TWO,   S360, 1, FETCHES | STORES) \
    ROW(ZAP,    0xF800, SS_TWO,   S360, 1, SETS_CC | MAY_OVERFLOW | FETCHES | STORES) \
    ROW(CP,     0xF900, SS_TWO,   S360, 1, SETS_CC | FETCHES) \
    ROW(AP,     0xFA00, SS_TWO,   S360, 1, SETS_CC | MAY_OVERFLOW | FETCHES | STORES) \
    ROW(SP,     0xFB00, SS_TWO,   S360, 1, SETS_CC | MAY_OVERFLOW | FETCHES | STORES) \
    ROW(MP,     0xFC00, SS_TWO,   S360, 1, FETCHES | STORES) \
    ROW(DP,     0xFD00, SS_TWO,   S360, 1, FETCHES | STORES) \
    /* Floating point */ \
    ROW(LPDR,   0x2000, RR,       S360, 1, SETS_CC | FLOATING) \
    ROW(LNDR,   0x2100, RR,       S360, 1, SETS_CC | FLOATING) \
    ROW(LTDR,   0x2200, RR,       S360, 1, SETS_CC | FLOATING) \
    ROW(LCDR,   0x2300, RR,       S360, 1, SETS_CC | FLOATING) \
    ROW(HDR,    0x2400, RR,       S360, 1, FLOATING) \
    ROW(LDR,    0x2800, RR,       S360, 1, FLOATING) \
    ROW(CDR,    0x2900, RR,       S360, 1, SETS_CC | FLOATING) \
    ROW(ADR,    0x2A00, RR,       S360, 1, SETS_CC | FLOATING) \
    ROW(SDR,    0x2B00, RR,       S360, 1, SETS_CC | FLOATING) \
    ROW(MDR,    0x2C00, RR,       S360, 1, FLOATING) \
    ROW(DDR,    0x2D00, RR,       S360, 1, FLOATING) \
    ROW(AWR,    0x2E00, RR,       S360, 1, SETS_CC | FLOATING) \
    ROW(SWR,    0x2F00, RR,       S360, 1, SETS_CC | FLOATING) \
    ROW(STD,    0x6000, RX,       S360, 8, FLOATING | STORES) \
    ROW(LD,     0x6800, RX,       S360, 8, FLOATING | FETCHES) \
    ROW(CD,     0x6900, RX,       S360, 8, SETS_CC | FLOATING | FETCHES) \
    ROW(AD,     0x6A00, RX,       S360, 8, SETS_CC | FLOATING | FETCHES) \
    ROW(SD,     0x6B00, RX,       S360, 8, SETS_CC | FLOATING | FETCHES) \
    ROW(MD,     0x6C00, RX,       S360, 8, FLOATING | FETCHES) \
    ROW(DD,     0x6D00, RX,       S360, 8, FLOATING | FETCHES) \
    ROW(AW,     0x6E00, RX,       S360, 8, SETS_CC | FLOATING | FETCHES) \
    ROW(SW,     0x6F00, RX,       S360, 8, SETS_CC | FLOATING | FETCHES) \
    ROW(LPER,   0x3000, RR,       S360, 1, SETS_CC | FLOATING) \
    ROW(LNER,   0x3100, RR,       S360, 1, SETS_CC | FLOATING) \
    ROW(LTER,   0x3200, RR,       S360, 1, SETS_CC | FLOATING) \
    ROW(LCER,   0x3300, RR,       S360, 1, SETS_CC | FLOATING) \
    ROW(HER,    0x3400, RR,       S360, 1, FLOATING) \
    ROW(LER,    0x3800, RR,       S360, 1, FLOATING) \
    ROW(CER,    0x3900, RR,       S360, 1, SETS_CC | FLOATING) \
    ROW(AER,    0x3A00, RR,       S360, 1, SETS_CC | FLOATING) \
    ROW(SER,    0x3B00, RR,       S360, 1, SETS_CC | FLOATING) \
    ROW(MER,    0x3C00, RR,       S360, 1, FLOATING) \
    ROW(DER,    0x3D00, RR,       S360, 1, FLOATING) \
    ROW(AUR,    0x3E00, RR,       S360, 1, SETS_CC | FLOATING) \
    ROW(SUR,    0x3F00, RR,       S360, 1, SETS_CC | FLOATING) \
    ROW(STE,    0x7000, RX,       S360, 4, FLOATING | STORES) \
    ROW(LE,     0x7800, RX,       S360, 4, FLOATING | FETCHES) \
    ROW(CE,     0x7900, RX,       S360, 4, SETS_CC | FLOATING | FETCHES) \
    ROW(AE,     0x7A00, RX,       S360, 4, SETS_CC | FLOATING | FETCHES) \
    ROW(SE,     0x7B00, RX,       S360, 4, SETS_CC | FLOATING | FETCHES) \
    ROW(ME,     0x7C00, RX,       S360, 4, FLOATING | FETCHES) \
    ROW(DE,     0x7D00, RX,       S360, 4, FLOATING | FETCHES) \
    ROW(AU,     0x7E00, RX,       S360, 4, SETS_CC | FLOATING | FETCHES) \
    ROW(SU,     0x7F00, RX,       S360, 4, SETS_CC | FLOATING | FETCHES) \
    ROW(LRDR,   0x2500, RR,       S370, 1, FLOATING | R2_PAIR) \
    ROW(MXR,    0x2600, RR,       S370, 1, FLOATING | R1_PAIR | R2_PAIR) \
    ROW(MXDR,   0x2700, RR,       S370, 1, FLOATING | R1_PAIR) \
    ROW(LRER,   0x3500, RR,       S370, 1, FLOATING) \
    ROW(AXR,    0x3600, RR,       S370, 1, SETS_CC | FLOATING | R1_PAIR | R2_PAIR) \
    ROW(SXR,    0x3700, RR,       S370, 1, SETS_CC | FLOATING | R1_PAIR | R2_PAIR) \
    ROW(MXD,    0x6700, RX,       S370, 8, FLOATING | R1_PAIR | FETCHES) \
    /* ASSIST */ \
    ROW(XDECO,  0x5200, RX,       ASSIST, 1, STORES) \
    ROW(XDECI,  0x5300, RX,       ASSIST, 1, SETS_CC | FETCHES) \
    ROW(XHEXI,  0x6100, RX,       ASSIST, 1, SETS_CC | READS_CC | FETCHES) \
    ROW(XHEXO,  0x6200, RX,       ASSIST, 1, STORES) \
    ROW(XREAD,  0xE000, AREA,     ASSIST, 1, STOPS | READS_CC) \
    ROW(XPRNT,  0xE020, AREA,     ASSIST, 1, STOPS | READS_CC) \
    ROW(XPNCH,  0xE040, AREA,     ASSIST, 1, STOPS | READS_CC) \
    ROW(XDUMP,  0xE060, AREA,     ASSIST, 1, STOPS | READS_CC) \
    ROW(XDUMP_REGISTERS, 0xE160, NONE,     ASSIST, 1, STOPS | READS_CC) \
    /* Privileged: they assemble, and give a program check */ \
    ROW(SSK,    0x0800, RR,       S360, 1, PRIVILEGED) \
    ROW(ISK,    0x0900, RR,       S360, 1, PRIVILEGED) \
    ROW(SSM,    0x8000, S,        S360, 1, PRIVILEGED) \
    ROW(LPSW,   0x8200, S,        S360, 8, PRIVILEGED) \
    ROW(DIAG,   0x8300, RS,       S360, 1, PRIVILEGED) \
    ROW(WRD,    0x8400, SI,       S360, 1, PRIVILEGED) \
    ROW(RDD,    0x8500, SI,       S360, 1, PRIVILEGED) \
    ROW(SIO,    0x9C00, S,        S360, 1, PRIVILEGED) \
    ROW(SIOF,   0x9C01, S,        S370, 1, PRIVILEGED) \
    ROW(TIO,    0x9D00, S,        S360, 1, PRIVILEGED) \
    ROW(CLRIO,  0x9D01, S,        S370, 1, PRIVILEGED) \
    ROW(HIO,    0x9E00, S,        S360, 1, PRIVILEGED) \
    ROW(HDV,    0x9E01, S,        S370, 1, PRIVILEGED) \
    ROW(TCH,    0x9F00, S,        S360, 1, PRIVILEGED) \
    ROW(CLRCH,  0x9F01, S,        S370, 1, PRIVILEGED) \
    ROW(STNSM,  0xAC00, SI,       S370, 1, PRIVILEGED) \
    ROW(STOSM,  0xAD00, SI,       S370, 1, PRIVILEGED) \
    ROW(SIGP,   0xAE00, RS,       S370, 1, PRIVILEGED) \
    ROW(LRA,    0xB100, RX,       S370, 1, PRIVILEGED) \
    ROW(CONCS,  0xB200, S,        S370, 1, PRIVILEGED) \
    ROW(DISCS,  0xB201, S,        S370, 1, PRIVILEGED) \
    ROW(STIDP,  0xB202, S,        S370, 8, PRIVILEGED) \
    ROW(STIDC,  0xB203, S,        S370, 1, PRIVILEGED) \
    ROW(SCK,    0xB204, S,        S370, 8, PRIVILEGED) \
    ROW(SCKC,   0xB206, S,        S370, 8, PRIVILEGED) \
    ROW(STCKC,  0xB207, S,        S370, 8, PRIVILEGED) \
    ROW(SPT,    0xB208, S,        S370, 8, PRIVILEGED) \
    ROW(STPT,   0xB209, S,        S370, 8, PRIVILEGED) \
    ROW(SPKA,   0xB20A, S,        S370, 1, PRIVILEGED) \
    ROW(IPK,    0xB20B, NONE,     S370, 1, PRIVILEGED) \
    ROW(PTLB,   0xB20D, NONE,     S370, 1, PRIVILEGED) \
    ROW(SPX,    0xB210, S,        S370, 4, PRIVILEGED) \
    ROW(STPX,   0xB211, S,        S370, 4, PRIVILEGED) \
    ROW(STAP,   0xB212, S,        S370, 2, PRIVILEGED) \
    ROW(RRB,    0xB213, S,        S370, 1, PRIVILEGED) \
    ROW(STCTL,  0xB600, RS,       S370, 4, PRIVILEGED) \
    ROW(LCTL,   0xB700, RS,       S370, 4, PRIVILEGED)
// clang-format on
