package batch

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// script is every job's batch script. Paths reach it as arguments, and values through the job's file,
// so the shell never reads either as code.
const script = `#!/bin/sh
export GOMAXPROCS="${SLURM_CPUS_ON_NODE:-1}"
trap : TERM
"$@" "$SLURM_ARRAY_TASK_ID" && exit
status=$?
echo "exit status $status" >&2
exit $status
`

// reserved matches the options of sbatch that would hide a job or its log from the sweep.
var reserved = regexp.MustCompile(`^(--(array|job-name|output|error|chdir|wait|wrap|test-only)(=|$)|-[aJoeDW])`)

var clustersOption = regexp.MustCompile(`^(?:--clusters?=|-M *)(.+)`)

// chosenClusters returns the clusters that sbatch would submit to, or "" for the local one.
func chosenClusters(options []string) string {
	for _, option := range slices.Backward(options) {
		if m := clustersOption.FindStringSubmatch(option); m != nil {
			return m[1]
		}
	}
	return cmp.Or(os.Getenv("SLURM_CLUSTERS"), os.Getenv("SBATCH_CLUSTERS"))
}

func (s *driver) checkSlurm() error {
	for _, option := range s.Sbatch {
		switch {
		case !strings.HasPrefix(option, "-") || strings.Trim(option, "-") == "":
			return fmt.Errorf("--sbatch takes one option of sbatch with its value, as in --sbatch=--time=30, and not %q", option)
		case reserved.MatchString(option):
			return fmt.Errorf("--sbatch cannot pass %s, since the sweep names its jobs, places their logs and waits for them itself", option)
		}
	}
	if strings.Contains(string(s.out), `\`) {
		return fmt.Errorf("the path %s has a backslash, which Slurm would drop; choose another folder with -o", s.out)
	}
	for _, command := range []string{"sbatch", "squeue", "scancel"} {
		if _, err := exec.LookPath(command); err != nil {
			return fmt.Errorf("--slurm needs %s, which is not on the PATH", command)
		}
	}
	return nil
}

// slurm runs one of Slurm's commands on some clusters, or if there are none, on the local one.
func slurm(ctx context.Context, clusters, command string, args ...string) (string, error) {
	if clusters != "" {
		args = append([]string{"--clusters=" + clusters}, args...)
	}
	cmd := exec.CommandContext(ctx, command, args...)
	var complaint strings.Builder
	cmd.Stderr = &complaint
	cmd.Env = slices.DeleteFunc(os.Environ(), func(v string) bool {
		return misleading.MatchString(v) || command != "sbatch" && filtering.MatchString(v)
	})
	printed, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s failed (%w): %s", command, err, strings.TrimSpace(complaint.String()))
	}
	return string(printed), nil
}

var (
	// misleading matches the variables that would send a command to another cluster, or make sbatch wait for the job's end.
	misleading = regexp.MustCompile(`^(SLURM_CLUSTERS|SBATCH_CLUSTERS|SBATCH_WAIT)=`)
	// filtering matches those by which a user shortens lists of jobs.
	filtering = regexp.MustCompile(`^(SQUEUE|SCANCEL)_`)
)

// squeue returns the fields of each line that squeue prints. Those that head a cluster's list are left out.
func squeue(ctx context.Context, clusters string, args ...string) (rows [][]string, err error) {
	printed, err := slurm(ctx, clusters, "squeue", append([]string{"--all", "--noheader"}, args...)...)
	for line := range strings.Lines(printed) {
		if fields := strings.Fields(line); len(fields) > 0 && fields[0] != "CLUSTER:" {
			rows = append(rows, fields)
		}
	}
	return rows, err
}

var arrayLimits = regexp.MustCompile(`(?:MaxArraySize\s*= *|max_array_tasks=)(\d+)`)

// arraySize returns the most tasks to put in an array.
func (s *driver) arraySize(ctx context.Context) int {
	if s.ArraySize > 0 {
		return s.ArraySize
	}
	configs := ""
	for cluster := range strings.SplitSeq(chosenClusters(s.Sbatch), ",") { // scontrol takes one at a time
		config, _ := slurm(ctx, cluster, "scontrol", "show", "config") // a site may hide it
		configs += config
	}
	size := 1001 // Slurm's default
	for i, m := range arrayLimits.FindAllStringSubmatch(configs, -1) {
		if limit, _ := strconv.Atoi(m[1]); limit > 0 && (i == 0 || limit < size) {
			size = limit
		}
	}
	return size
}
