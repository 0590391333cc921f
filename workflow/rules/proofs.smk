# A proved front does not depend on where the proof starts, so only the prover's code counts.
PROVER = fingerprint("motsp.exact.staircase", "motsp.exact.corners")


rule proof_start:
    input:
        instance=provable_instance,
    output:
        start="results/proofs/{instance}/start.npz",
    log:
        "logs/proofs/{instance}/start.log",
    conda:
        ENVIRONMENT
    params:
        study=motsp_study,
        code=PROVER,
    shell:
        "{params.study:q} proof-start --instance {input.instance:q} --output {output.start:q}"
        " 2>&1 | tee {log:q}"


rule proof_part:
    input:
        instance=INSTANCE,
        start=rules.proof_start.output.start,
    output:
        part=PROOF_PART,
    log:
        "logs/proofs/{instance}/{part}-of-{parts}.log",
    wildcard_constraints:
        part="[1-9][0-9]*",
        parts="[1-9][0-9]*",
    conda:
        ENVIRONMENT
    params:
        study=motsp_study,
        code=PROVER,
    shell:
        "{params.study:q} proof-part --instance {input.instance:q} --start {input.start:q}"
        " --output {output.part:q} {wildcards.part} {wildcards.parts} 2>&1 | tee {log:q}"


rule exact_front:
    input:
        instance=INSTANCE,
        start=rules.proof_start.output.start,
        parts=proof_parts,
    output:
        front=EXACT,
    log:
        "logs/proofs/{instance}/front.log",
    conda:
        ENVIRONMENT
    params:
        study=motsp_study,
        code=PROVER,
    shell:
        "{params.study:q} exact-front --instance {input.instance:q} --start {input.start:q}"
        " --output {output.front:q} {input.parts:q} 2>&1 | tee {log:q}"


rule proofs:
    input:
        fronts=proved_fronts,
