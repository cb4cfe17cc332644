#include "datasets/catalog.h"

#define QASMBENCH "pnnl/QASMBench/357b942396d5c2b7cbc1c229c585a6ef5ccaebac/"
#define THREAT_EXCHANGE "facebook/ThreatExchange/baefb4ed67b6cdc1d4c82dbaef858d50866ac424/"
#define OPTDIGITS_COPY                                                                             \
    "dbernatt/Optical-letter-recognition-OCR/34be85f7f810f65a23bc4408f2c74fae7ba75ce0/"
#define FROM_BRIEF "codes/brief100K.h5, which holds the same codes"
#define FROM_SIFT "datasets/sift10K_byte.h5 in the repository flann-lib/flann"

static const hb_catalog_file astroph[] = {
    {"graphs/ca-AstroPh.txt", 1990257,
     "86e464354afd29a1581e1ff4742ffab2e7ad467333233600faef53dad28d6770",
     .address = "Ghostlikei/daseAlgo/87c12fe4a2f2fe3b7e1897a86f7f2173d351e1d1/"
                "lab1/code/ca-AstroPh.txt"},
    {0},
};

static const hb_catalog_file grqc[] = {
    {"graphs/ca-GrQc.txt", 351704,
     "f8ce6e931e068b878044b783da99ef603f566c87bcbce7991cd53720879f1660",
     .address = "sorayashirali21/SN_project_3_ch_3-4/29230f02ac5f074cb0361dfb428c99fc8399a048/"
                "ca-GrQc.txt"},
    {0},
};

static const hb_catalog_file hepph[] = {
    {"graphs/ca-HepPh.txt.gz", 815086,
     "8d679f64ea507834613f4c09e6f692cc8a2405d5a01bfe1ee3b24fbbea1d807f",
     .address = "liu-yihong/maximize-influence-spread/46eec970ea4cea5b7245c387ce0837daf6a11855/"
                "data/ca-HepPh.txt.gz"},
    {0},
};

static const hb_catalog_file retail[] = {
    {"sets/retail.dat", 4167490, "d967431ba522e32f0fbb243f2ee113ecd4cb374cb0234c1b0858dae1d499a055",
     .address = "DIYer22/dataMining/b51815cd7d3cd4de16477b1b70c3fec99e35cc13/"
                "retail2.dat"},
    {0},
};

static const hb_catalog_file brief[] = {
    {"codes/brief100K.h5", 3246240,
     "6c5f352a3f3a907e70c1db9c10484c3e87ac1eed80de4b214c21a3ae00aa8d45",
     .address = "flann-lib/flann/f9caaf609d8b8cb2b7104a85cf59eb92c275a25d/"
                "datasets/brief100K.h5"},
    {"codes/brief100k_base.u8", 3200000,
     "6eefff2b1d89a53f1f0deb76bc8587cdc2f57811c32eae08457febb3eda97829",
     .derived_from = FROM_BRIEF},
    {"codes/brief100k_query.u8", 32000,
     "d9f1fc1d6aeb89c7de57bbf6aabba2ce2ba999613ad69abc33db573c18ad02fa",
     .derived_from = FROM_BRIEF},
    {0},
};

static const hb_catalog_file pdq[] = {
    {"codes/pdq_haystack.txt", 87750,
     "0aac2b4b73a8ca5cf09efb9ba1f32a9d8949f2bf8a11e9a6948fa2f5b25d7bc3",
     .address = THREAT_EXCHANGE "pdq/data/reg-test-input/haystack.txt"},
    {"codes/pdq_needles.txt", 6500,
     "b25cdea4d9779f45cdca99f76c5d57222ba9230f02012b8c1147e7adfe58aa85",
     .address = THREAT_EXCHANGE "pdq/data/reg-test-input/needles.txt"},
    {0},
};

static const hb_catalog_file optdigits[] = {
    {"tables/optdigits.tes", 264712,
     "6ebb3d2fee246a4e99363262ddf8a00a3c41bee6014c373ed9d9216ba7f651b8",
     .address = OPTDIGITS_COPY "optdigits.tes"},
    {"tables/optdigits.tra", 563639,
     "e1b683cc211604fe8fd8c4417e6a69f31380e0c61d4af22e93cc21e9257ffedd",
     .address = OPTDIGITS_COPY "optdigits.tra"},
    {0},
};

static const hb_catalog_file letters[] = {
    {"tables/letter-recognition.data", 712565,
     "2b89f3602cf768d3c8355267d2f13f2417809e101fc2b5ceee10db19a60de6e2",
     .address = "betterenvi/Adaboost-Muliclass/7eecaeb8b8c96d3b3fb37f56a5d1d91a7981834a/"
                "Downloads/letter-recognition.data"},
    {0},
};

static const hb_catalog_file sift[] = {
    {"tables/sift10k_base.bvecs", 1188000,
     "e277376f22437e96dac0358e17ae7ca044e3d688a972560272c2cbccd0424356", .derived_from = FROM_SIFT},
    {"tables/sift10k_query.bvecs", 132000,
     "d6cf55144a9983efd0ced97d6f2df72b2bccaa315265d722059c494d10b2eb05", .derived_from = FROM_SIFT},
    {0},
};

static const hb_catalog_file circuits[] = {
    {"circuits/adder_n10.qasm", 751,
     "89af975627593648e7aca6ac6cb936d2c872093c1eedcaa1b2ab4fa14b602624",
     .address = QASMBENCH "small/adder_n10/adder_n10.qasm"},
    {"circuits/basis_trotter_n4.qasm", 33278,
     "9ead0e7d5f41cb6675c19457d4e414b77cf90c78cea3e0412bcccdc3f9f73dd5",
     .address = QASMBENCH "small/basis_trotter_n4/basis_trotter_n4.qasm"},
    {"circuits/hhl_n7.qasm", 13202,
     "8d7754418a92a0f8e28010f1430d7bc4e9db4b08f4f364473bd5290ee6fc8b94",
     .address = QASMBENCH "small/hhl_n7/hhl_n7.qasm"},
    {"circuits/inverseqft_n4.qasm", 439,
     "2b950bb566ea547918adcea27b13defb3ad31fb10bf3b4ccb25d51e91b5527b1",
     .address = QASMBENCH "small/inverseqft_n4/inverseqft_n4.qasm"},
    {"circuits/ising_n10.qasm", 10171,
     "c10edc4a40eadf4d610aa012524e9eed4bdd1a02fc9d939cccae8ad4ed942f67",
     .address = QASMBENCH "small/ising_n10/ising_n10.qasm"},
    {"circuits/qaoa_n6.qasm", 7120,
     "fde5eff21c334ef02430bbfa8ea38f9287625cab3ffbd45d92d79590ee27dcc9",
     .address = QASMBENCH "small/qaoa_n6/qaoa_n6.qasm"},
    {"circuits/qft_n18.qasm", 13341,
     "5ed6ee804a7067160294d7db81859886788ae56e853286e7307e9c74d5c35ab3",
     .address = QASMBENCH "medium/qft_n18/qft_n18.qasm"},
    {"circuits/qft_n4.qasm", 308,
     "62c6c8c7ddd95ac2b5367420b9925dbf82d6fb45725f089f01619a639621ad60",
     .address = QASMBENCH "small/qft_n4/qft_n4.qasm"},
    {"circuits/qpe_n9.qasm", 1333,
     "b341d904913f8a41f22fee387a7939ec9b43873e5f2efeb739d57317ef2b4523",
     .address = QASMBENCH "small/qpe_n9/qpe_n9.qasm"},
    {"circuits/sat_n7.qasm", 873,
     "8b1f5b293141114e9f550d05fa04958f88f819e7d7aa7b1ef691c6158b0bd926",
     .address = QASMBENCH "small/sat_n7/sat_n7.qasm"},
    {"circuits/vqe_uccsd_n4.qasm", 3342,
     "be59c8aa33b7cc3b997187e09c24e5f59223cfe79a0c38016d3615d828fed1dd",
     .address = QASMBENCH "small/vqe_uccsd_n4/vqe_uccsd_n4.qasm"},
    {"circuits/wstate_n3.qasm", 328,
     "9077432a88fea0f3da2c3b24558333c1a329261b20836ba82b253418d8c7b0dd",
     .address = QASMBENCH "small/wstate_n3/wstate_n3.qasm"},
    {0},
};

const hb_catalog_entry hb_catalog[] = {
    {"ca-AstroPh", "Co-authors in arXiv's astrophysics section: 18,771 nodes",
     "SNAP (Leskovec, Kleinberg and Faloutsos, 2007), with the nodes renumbered",
     "no licence stated", astroph},
    {"ca-GrQc", "Co-authors in general relativity: 5,242 nodes",
     "SNAP (Leskovec, Kleinberg and Faloutsos, 2007)", "no licence stated", grqc},
    {"ca-HepPh", "Co-authors in high-energy physics: 12,008 nodes",
     "SNAP (Leskovec, Kleinberg and Faloutsos, 2007)", "no licence stated", hepph},
    {"retail", "88,162 shopping baskets", "Brijs et al., 1999, through the FIMI repository",
     "terms unknown", retail},
    {"brief", "100,000 BRIEF descriptors of 256 bits, and 1,000 queries", "FLANN (Muja and Lowe)",
     "BSD licence", brief},
    {"pdq", "1,350 PDQ image hashes of 256 bits, and 100 queries", "Meta's ThreatExchange",
     "BSD licence", pdq},
    {"optdigits", "3,823 handwritten digits of 64 features, and 1,797 to test",
     "Alpaydin and Kaynak, through the UCI repository", "CC BY 4.0", optdigits},
    {"letter-recognition", "20,000 printed letters of 16 features; the last 4,000 are to test",
     "Slate, through the UCI repository", "CC BY 4.0", letters},
    {"sift10k", "9,000 SIFT descriptors of 128 bytes, and 1,000 queries", "FLANN (Muja and Lowe)",
     "BSD licence", sift},
    {"circuits", "Twelve OpenQASM 2 circuits, two of which show what is refused",
     "QASMBench (Ang Li, Pacific Northwest National Laboratory)",
     "Battelle's licence; see LICENSE and NOTICE in pnnl/QASMBench", circuits},
    {0},
};
