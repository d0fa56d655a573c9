"""Jupyter's conformance suite, with every test on."""
import jupyter_kernel_test


class Conformance(jupyter_kernel_test.KernelTests):
    kernel_name = "piclab"
    language_name = "go"
    file_extension = ".go"

    code_hello_world = 'fmt.Println("hello, world")'
    code_stderr = 'fmt.Fprintln(os.Stderr, "oops")'
    completion_samples = [{"text": "strings.HasP", "matches": {"HasPrefix"}}, {"text": "%res", "matches": {"%reset"}}]
    complete_code_samples = ["1", 'fmt.Println("hello")', "func f(x int) int {\n\treturn 2 * x\n}", "%who", "!ls"]
    incomplete_code_samples = ["for i := range 3 {", "s := `raw", "x := 1 +", "%time for {", "%%time\nx := 1"]
    invalid_code_samples = ["x := := 1", "%nonsense"]
    code_page_something = "math.Sqrt?"
    code_generate_error = 'panic("no")'
    code_execute_result = [{"code": "6*7", "result": "42"}, {"code": "math.Sqrt(2.25)", "result": "1.5"}]
    code_display_data = [
        {"code": 'display.HTML("<b>bold</b>")', "mime": "text/html"},
        {"code": 'display.Markdown("**bold**")', "mime": "text/markdown"},
        {"code": "display.LaTeX(`e^{i\\pi}`)", "mime": "text/latex"},
        {"code": "display.Show(image.NewGray(image.Rect(0, 0, 4, 4)))", "mime": "image/png"},
    ]
    code_history_pattern = "6?7*"
    supported_history_operations = ("tail", "range", "search")
    code_inspect_sample = "math.Sqrt"
    code_clear_output = "display.Clear()"
