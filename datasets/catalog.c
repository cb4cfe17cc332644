#include "datasets/catalog.h"

#define QASMBENCH "pnnl/QASMBench/357b942396d5c2b7cbc1c229c585a6ef5ccaebac/"
#define THREAT_EXCHANGE "facebook/ThreatExchange/baefb4ed67b6cdc1d4c82dbaef858d50866ac424/"
#define OPTDIGITS_COPY                                                                             \
    "dbernatt/Optical-letter-recognition-OCR/34be85f7f810f65a23bc4408f2c74fae7ba75ce0/"
#define REUTERS_COPY                                                                               \
    "mihaibogdan10/json-reuters-21578/af8b9c6096e4a4625a490ab41b676927265c3fec/json-data/"
#define CORA_COPY "AI-team-UoA/pyJedAI/619b00eb18fd536ad51af8b6757d0a1c7955334b/data/der/cora/"
#define MQT_COPY                                                                                   \
    "System-Verification-Lab/mtbdd-benchmarks/38b20a609436bde7e6138ffb25187b32fcb8e288/"           \
    "qasm/mqtbench_indep/"
#define FROM_BRIEF "codes/brief100K.h5, which holds the same codes"
#define FROM_SIFT "datasets/sift10K_byte.h5 in the repository flann-lib/flann"

/* These files keep the names that they have at the host. */
#define REUTERS_FILE(name, bytes, sha256)                                                          \
    {                                                                                              \
        "text/reuters/" name, (bytes), (sha256), .address = REUTERS_COPY name                      \
    }
#define MQT_FILE(name, bytes, sha256)                                                              \
    {                                                                                              \
        "circuits/mqt/" name, (bytes), (sha256), .address = MQT_COPY name                          \
    }
#define QASMBENCH_FILE(folder, name, bytes, sha256)                                                \
    {                                                                                              \
        "circuits/" name ".qasm", (bytes), (sha256),                                               \
            .address = QASMBENCH folder "/" name "/" name ".qasm"                                  \
    }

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
    QASMBENCH_FILE("small", "adder_n10", 751,
                   "89af975627593648e7aca6ac6cb936d2c872093c1eedcaa1b2ab4fa14b602624"),
    QASMBENCH_FILE("small", "basis_trotter_n4", 33278,
                   "9ead0e7d5f41cb6675c19457d4e414b77cf90c78cea3e0412bcccdc3f9f73dd5"),
    QASMBENCH_FILE("small", "hhl_n7", 13202,
                   "8d7754418a92a0f8e28010f1430d7bc4e9db4b08f4f364473bd5290ee6fc8b94"),
    QASMBENCH_FILE("small", "inverseqft_n4", 439,
                   "2b950bb566ea547918adcea27b13defb3ad31fb10bf3b4ccb25d51e91b5527b1"),
    QASMBENCH_FILE("small", "ising_n10", 10171,
                   "c10edc4a40eadf4d610aa012524e9eed4bdd1a02fc9d939cccae8ad4ed942f67"),
    QASMBENCH_FILE("small", "qaoa_n6", 7120,
                   "fde5eff21c334ef02430bbfa8ea38f9287625cab3ffbd45d92d79590ee27dcc9"),
    QASMBENCH_FILE("medium", "qft_n18", 13341,
                   "5ed6ee804a7067160294d7db81859886788ae56e853286e7307e9c74d5c35ab3"),
    QASMBENCH_FILE("small", "qft_n4", 308,
                   "62c6c8c7ddd95ac2b5367420b9925dbf82d6fb45725f089f01619a639621ad60"),
    QASMBENCH_FILE("small", "qpe_n9", 1333,
                   "b341d904913f8a41f22fee387a7939ec9b43873e5f2efeb739d57317ef2b4523"),
    QASMBENCH_FILE("small", "sat_n7", 873,
                   "8b1f5b293141114e9f550d05fa04958f88f819e7d7aa7b1ef691c6158b0bd926"),
    QASMBENCH_FILE("small", "vqe_uccsd_n4", 3342,
                   "be59c8aa33b7cc3b997187e09c24e5f59223cfe79a0c38016d3615d828fed1dd"),
    QASMBENCH_FILE("small", "wstate_n3", 328,
                   "9077432a88fea0f3da2c3b24558333c1a329261b20836ba82b253418d8c7b0dd"),
    {0},
};

static const hb_catalog_file reuters[] = {
    REUTERS_FILE("reut2-000.json", 1469262,
                 "c655015baed8fc3f90b2f86d599e5a0fa99b57d465b661b32d59f671068308e8"),
    REUTERS_FILE("reut2-001.json", 1404578,
                 "836ed474c6004639f9eac831660456f3a4ad7b46a28495f9241a601ed648e020"),
    REUTERS_FILE("reut2-002.json", 1369757,
                 "cbce73779327297baf20ac440465cb511f93ddb9841ee3de094f77fa15169ed8"),
    REUTERS_FILE("reut2-003.json", 1455433,
                 "9462fc3c084fcc91742f8f5af0d7b69e4c0e4aea8379feecb4061fb3c8171a1e"),
    REUTERS_FILE("reut2-004.json", 1476421,
                 "2c292c9a2ae48d0603e2a0127ea1577473c7bba4cd5b2ae71f0fbd5928ee8fbf"),
    REUTERS_FILE("reut2-005.json", 1545475,
                 "413d8aabdd9c278dc072612309c4bbf7ce7e20f7b08013336dd30ab0e17bb2df"),
    REUTERS_FILE("reut2-006.json", 1410124,
                 "4f196a4da72c389b0321ec47979ca3b67f32ff9df04f848133b84ee5c154d2d6"),
    REUTERS_FILE("reut2-007.json", 1409560,
                 "49387bb47f517e8d196f3a09748a527ccbe8d25fe39ffcc5601e17a63c7e763f"),
    REUTERS_FILE("reut2-008.json", 1566053,
                 "3a5eb6a46d63fcb65de758439aae3cdf69653303e42b31b4e667c0c5583391a5"),
    REUTERS_FILE("reut2-009.json", 1493053,
                 "741979d7acccd212b9e219ae159d247710b637b27b38f02da1efb4161ace0932"),
    REUTERS_FILE("reut2-010.json", 1504976,
                 "c404f4a9a8078c354b3120ed9f3e35b307b3a0acdf7d9da79524a603455feea2"),
    REUTERS_FILE("reut2-011.json", 1458069,
                 "3920bcc7a4aab090d221eb663ce8bd2a3ba45038b41c82d8506763080dd23762"),
    REUTERS_FILE("reut2-012.json", 1477864,
                 "287144a5f5e3e87f80d2b8ee873a526e0f46e80569f6842841e3324350bbe2b2"),
    REUTERS_FILE("reut2-013.json", 1172052,
                 "fe6d5de5b961d67ca74ca2a56ee39bb1f3e0f4d5a98c52e549ebeb2bb0c8dcaf"),
    REUTERS_FILE("reut2-014.json", 1155518,
                 "9ca8dc356317ef54d0379e17e132813066c579d30028cdd96f6401b144dcfa27"),
    REUTERS_FILE("reut2-015.json", 1413955,
                 "ee1f59dba119d988ab9bed1b1996267ec90f014ab59cbb8733119f70f19b5862"),
    REUTERS_FILE("reut2-016.json", 1471595,
                 "d9a8b61cadcad6dc73da645234527d3f31e3a2d9405727dbd877222560c20721"),
    REUTERS_FILE("reut2-017.json", 1704315,
                 "c588e254fa429bb3ecfb3a4d5559db5d426f8b0ea114e78063cc5ff4113276f2"),
    REUTERS_FILE("reut2-018.json", 1410163,
                 "fe78ca3ac70508e79bdb2f7dc2d207b21b2b82ded958cbc5ef1645b52a41dc94"),
    REUTERS_FILE("reut2-019.json", 1411106,
                 "98fd5191fd1ca52bcef7ea6146bfd9bc33ad3a1bc6deae77e1a4531451a7b46d"),
    REUTERS_FILE("reut2-020.json", 1194655,
                 "143b4b999d1671370ffadfabee07bc10b80b411313398068647e3e5ae9b030a2"),
    REUTERS_FILE("reut2-021.json", 705816,
                 "09cbd884c28276ce4a2dd1c9fad78fb3e48aa91f2df8f8db56ef450621074404"),
    {0},
};

static const hb_catalog_file cora[] = {
    {"text/cora.csv", 246741, "587c8ce5a1d4c2b4c6db1185f5eed7cda89ce0750edf217f2345c9ac6fb056a1",
     .address = CORA_COPY "cora.csv"},
    {"text/cora_gt.csv", 139714, "a51bfcd6c2a7cc829177bc38e466516e195def5996c50b81b83b3e0080bbc453",
     .address = CORA_COPY "cora_gt.csv"},
    {0},
};

static const hb_catalog_file mqt_circuits[] = {
    MQT_FILE("dj_indep_qiskit_10.qasm", 896,
             "ee75b99c84881b22983ec5411ba648e51b8d7a19ea2c96a2cf828240dfd17086"),
    MQT_FILE("dj_indep_qiskit_20.qasm", 1606,
             "c863125ad272cb740e22f47b2d5d846b9d3d8f34d1610a19b0f25208ed82db52"),
    MQT_FILE("qpeexact_indep_qiskit_10.qasm", 1705,
             "cdb8a1b2a13c801d6276cef53845bbb39956f2d458ebbb2f2c7f55921d67503c"),
    MQT_FILE("qpeexact_indep_qiskit_14.qasm", 3009,
             "8d9ecd3f2cd131ef6ebff8ad7d874718f62d563cf4fabd3a871dcd87278898e8"),
    MQT_FILE("qpeexact_indep_qiskit_18.qasm", 4863,
             "9db4979f99f6ca9d0e652cc41d45ecf02a32bcea21536609f3b8af565b37a3bf"),
    MQT_FILE("wstate_indep_qiskit_10.qasm", 1301,
             "3d02d43f250fd055c135aad79e6f601259f38ff9bd3afa1c9f766e0457489431"),
    MQT_FILE("wstate_indep_qiskit_14.qasm", 1800,
             "f0ec3ddab64b6e4452b9a33c07c3fe987a2a49c5dd00b781b8cba50cd9730c1a"),
    MQT_FILE("wstate_indep_qiskit_18.qasm", 2302,
             "063bc5999ae554bb669f76065f46437e5f4e576f34de9481f8480b54e8829064"),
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
    {"reuters", "21,578 news stories of 1987, with natural duplicates",
     "Reuters-21578, compiled by David Lewis, in a conversion to JSON", "for research use",
     reuters},
    {"cora", "1,295 citations of papers, and 17,184 pairs of them labelled as duplicates",
     "Cora (Andrew McCallum), through pyJedAI", "terms unknown", cora},
    {"circuits", "Twelve OpenQASM 2 circuits, two of which show what is refused",
     "QASMBench (Ang Li, Pacific Northwest National Laboratory)",
     "Battelle's licence; see LICENSE and NOTICE in pnnl/QASMBench", circuits},
    {"mqt-circuits", "Deutsch-Jozsa, W states and phase estimation, on 10 to 20 qubits",
     "MQT Bench, as chosen by Brand and others", "Apache-2.0", mqt_circuits},
    {0},
};
